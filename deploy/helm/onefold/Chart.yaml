apiVersion: v2
name: onefold
description: An S3-compatible object store that deduplicates across nodes.
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.30.0-0"
keywords: [s3, object-storage, deduplication]
