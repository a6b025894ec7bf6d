# The functions run as an account that can use the objects of the named buckets, and nothing else.
resource "google_service_account" "run" {
  account_id = "${var.name}-run"
  depends_on = [google_project_service.needed]
}

resource "google_storage_bucket_iam_member" "own_files" {
  bucket = google_storage_bucket.files.name
  role   = "roles/storage.objectUser"
  member = google_service_account.run.member
}

resource "google_storage_bucket_iam_member" "other_files" {
  for_each = var.other_buckets

  bucket = each.key
  role   = "roles/storage.objectUser"
  member = google_service_account.run.member
}

# The trigger's account can receive events and call the worker.
resource "google_service_account" "trigger" {
  account_id = "${var.name}-trigger"
  depends_on = [google_project_service.needed]
}

resource "google_project_iam_member" "trigger_receives" {
  project = var.project
  role    = "roles/eventarc.eventReceiver"
  member  = google_service_account.trigger.member
}

resource "google_cloud_run_v2_service_iam_member" "trigger_calls" {
  name     = google_cloudfunctions2_function.worker.name
  location = var.region
  role     = "roles/run.invoker"
  member   = google_service_account.trigger.member
}

data "google_storage_project_service_account" "agent" {
  depends_on = [google_project_service.needed]
}

resource "google_project_iam_member" "storage_publishes" {
  project = var.project
  role    = "roles/pubsub.publisher"
  member  = data.google_storage_project_service_account.agent.member
}

# Builds have their own account, so that the project's default one needs no rights.
resource "google_service_account" "build" {
  account_id = "${var.name}-build"
  depends_on = [google_project_service.needed]
}

resource "google_project_iam_member" "build" {
  for_each = toset(["roles/artifactregistry.writer", "roles/logging.logWriter", "roles/storage.objectViewer"])

  project = var.project
  role    = each.key
  member  = google_service_account.build.member

  # It reads the platform's copy of the source, and not anybody's requests.
  dynamic "condition" {
    for_each = each.key == "roles/storage.objectViewer" ? [1] : []

    content {
      title      = "function sources"
      expression = join(" || ", [for start in ["gcf-v2-", "run-sources-", "${google_storage_bucket.source.name}/"] : "resource.name.startsWith('projects/_/buckets/${start}')"])
    }
  }
}

resource "google_cloud_run_v2_service_iam_member" "callers" {
  for_each = var.callers

  name     = google_cloudfunctions2_function.api.name
  location = var.region
  role     = "roles/run.invoker"
  member   = each.key
}
