output "endpoint" {
  description = "The api_endpoint for Google's clients, and the audience of their ID tokens."
  value       = google_cloudfunctions2_function.api.service_config[0].uri
}

output "inbox" {
  description = "Where to drop requests."
  value       = "gs://${google_storage_bucket.files.name}/${lookup(var.settings, "TOURWRIGHT_INBOX", "inbox/")}"
}
