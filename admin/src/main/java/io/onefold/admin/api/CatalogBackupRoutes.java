package io.onefold.admin.api;

import io.onefold.core.admin.AdminOperations;
import java.util.List;

/** The route that streams a backup of the catalog. Thread-safe. */
record CatalogBackupRoutes(AdminOperations operations) {
  List<AdminRoute> routes() {
    return List.of(
        AdminRoute.api(
            "GET",
            "/catalog/backup",
            request ->
                new AdminReply.Bytes("application/octet-stream", operations::backUpCatalog)));
  }
}
