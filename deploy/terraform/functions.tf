locals {
  archive = "${path.module}/../build/source.zip"
  runtime = "python312"

  settings = merge(
    {
      TOURWRIGHT_STORAGE = "gs://${google_storage_bucket.files.name}"
      TOURWRIGHT_THREADS = tostring(var.cpu)
      # Each renewal of a lease is a write, and so an event.
      TOURWRIGHT_LEASE_SECONDS = "120"
    },
    length(var.other_buckets) == 0 ? {} : { TOURWRIGHT_BUCKETS = join(",", var.other_buckets) },
    var.roads == "" ? {} : { TOURWRIGHT_ROADS = var.roads },
    var.settings,
  )
}

resource "google_cloudfunctions2_function" "api" {
  name     = "${var.name}-api"
  location = var.region

  build_config {
    runtime         = local.runtime
    entry_point     = "optimize_http"
    service_account = google_service_account.build.id

    source {
      storage_source {
        bucket = google_storage_bucket_object.source.bucket
        object = google_storage_bucket_object.source.name
      }
    }
  }

  service_config {
    service_account_email = google_service_account.run.email
    available_cpu         = tostring(var.cpu)
    available_memory      = var.memory
    timeout_seconds       = 3600
    max_instance_count    = var.max_api_instances

    # One place on each instance is kept for polls. THREADS sizes the framework's own server.
    max_instance_request_concurrency = 4
    environment_variables            = merge({ TOURWRIGHT_MAX_SOLVES = "3", THREADS = "8" }, local.settings)
  }

  depends_on = [google_project_iam_member.build]
}

resource "google_cloudfunctions2_function" "worker" {
  name     = "${var.name}-worker"
  location = var.region

  build_config {
    runtime         = local.runtime
    entry_point     = "on_upload"
    service_account = google_service_account.build.id

    source {
      storage_source {
        bucket = google_storage_bucket_object.source.bucket
        object = google_storage_bucket_object.source.name
      }
    }
  }

  service_config {
    service_account_email            = google_service_account.run.email
    available_cpu                    = tostring(var.cpu)
    available_memory                 = var.memory
    timeout_seconds                  = 540
    max_instance_count               = var.max_workers
    max_instance_request_concurrency = 1
    ingress_settings                 = "ALLOW_INTERNAL_ONLY"
    environment_variables            = local.settings
  }

  event_trigger {
    trigger_region        = var.region
    event_type            = "google.cloud.storage.object.v1.finalized"
    retry_policy          = "RETRY_POLICY_RETRY"
    service_account_email = google_service_account.trigger.email

    event_filters {
      attribute = "bucket"
      value     = google_storage_bucket.files.name
    }
  }

  depends_on = [
    google_project_iam_member.build,
    google_project_iam_member.storage_publishes,
    google_project_iam_member.trigger_receives,
  ]
}
