openapi: 3.0.3
info:
  title: Onefold admin API
  version: "1"
  description: >-
    Administers a Onefold cluster. Any process's admin port answers for the whole cluster. Request bodies
    are optional, at most 256 KiB, and may hold no unknown field. Later releases may add fields to
    responses.
  license:
    name: Apache-2.0
servers:
  - url: http://127.0.0.1:9001
security:
  - token: []

paths:
  /:
    get:
      operationId: getDashboard
      summary: The dashboard.
      security: []
      responses:
        "200": { description: A page., content: { text/html: {} } }
  /assets/{name}:
    get:
      operationId: getAsset
      summary: A script, style sheet or image of the dashboard.
      security: []
      parameters:
        - { name: name, in: path, required: true, schema: { type: string }, example: main.js }
      responses:
        "200": { description: The file. }
        default: { $ref: "#/components/responses/Error" }
  /openapi.yaml:
    get:
      operationId: getOpenApi
      summary: This file.
      security: []
      responses:
        "200": { description: YAML., content: { text/plain: {} } }
  /health:
    get:
      operationId: getHealth
      summary: Whether this process is alive.
      security: []
      responses:
        "200":
          description: The process is alive.
          content:
            application/json:
              schema:
                type: object
                required: [alive]
                properties:
                  alive: { type: boolean }
  /ready:
    get:
      operationId: getReady
      summary: Whether this process can serve, with all its own nodes up.
      security: []
      responses:
        "200": { $ref: "#/components/responses/Ready" }
        "503": { $ref: "#/components/responses/Ready" }
  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics. Those that name buckets are included only with the token, if there is one.
      security: []
      responses:
        "200": { description: Prometheus's text format., content: { text/plain: {} } }

  /api/v1/stats:
    get:
      operationId: getStats
      summary: The whole cluster's figures, exact when it is idle.
      responses:
        "200":
          description: The figures.
          content: { application/json: { schema: { $ref: "#/components/schemas/Stats" } } }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/activity:
    get:
      operationId: getActivity
      summary: This process's S3 traffic and the cluster's space, every 5 s of the last half hour.
      responses:
        "200":
          description: The samples, oldest first.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Sample" } }
        default: { $ref: "#/components/responses/Error" }

  /api/v1/dedup:
    get:
      operationId: getDaemon
      summary: The daemon's controls, and the run under way.
      responses:
        "200": { $ref: "#/components/responses/Daemon" }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/dedup/runs:
    get:
      operationId: listRuns
      summary: The latest runs.
      responses:
        "200":
          description: The runs, newest first.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Run" } }
        default: { $ref: "#/components/responses/Error" }
    post:
      operationId: startRun
      summary: Starts a run.
      description: Answers 409 while the daemon is paused, and without `wait` during another run.
      parameters:
        - $ref: "#/components/parameters/Wait"
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                hints:
                  type: array
                  minItems: 1
                  items: { $ref: "#/components/schemas/Hint" }
                  description: By default, all that the cluster's format allows. Resemblance needs format 2.
                dryRun: { type: boolean, default: false, description: Move nothing. }
            example: { hints: [refcount, sweep], dryRun: true }
      responses:
        "200": { $ref: "#/components/responses/Run" }
        "202": { $ref: "#/components/responses/Run" }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/dedup/runs/{id}:
    get:
      operationId: getRun
      summary: One run, with its progress.
      parameters:
        - { name: id, in: path, required: true, schema: { type: string }, example: "1" }
      responses:
        "200": { $ref: "#/components/responses/Run" }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/dedup/pause:
    post:
      operationId: pauseDaemon
      summary: Pauses the current run, rebalance and seal, and prevents new runs from starting.
      responses:
        "200": { $ref: "#/components/responses/Daemon" }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/dedup/resume:
    post:
      operationId: resumeDaemon
      summary: Resumes a paused daemon.
      responses:
        "200": { $ref: "#/components/responses/Daemon" }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/dedup/cancel:
    post:
      operationId: cancelRun
      summary: Cancels the current run, rebalance and seal. With `wait`, the answer's `run` and `job` show how they ended.
      parameters:
        - $ref: "#/components/parameters/Wait"
      responses:
        "200": { $ref: "#/components/responses/Daemon" }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/dedup/limit:
    get:
      operationId: getLimit
      summary: How fast runs may move data.
      responses:
        "200": { $ref: "#/components/responses/Limit" }
        default: { $ref: "#/components/responses/Error" }
    put:
      operationId: setLimit
      summary: Sets the limits that are given, also for the run under way.
      requestBody:
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Limit" }
            example: { bytesPerSecond: 52428800 }
      responses:
        "200": { $ref: "#/components/responses/Limit" }
        default: { $ref: "#/components/responses/Error" }

  /api/v1/reclaim:
    post:
      operationId: reclaim
      summary: Releases deleted data whose grace period has passed, collects stray references, and compacts packs.
      parameters:
        - $ref: "#/components/parameters/Wait"
      responses: &started
        "200": { $ref: "#/components/responses/Job" }
        "202": { $ref: "#/components/responses/Job" }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/scrub:
    post:
      operationId: scrub
      summary: Verifies every block and reference, and repairs what it can.
      parameters:
        - $ref: "#/components/parameters/Wait"
      responses: *started
  /api/v1/rebalance:
    post:
      operationId: rebalance
      summary: Levels the nodes by their capacity, and moves extents that share blocks together.
      description: Obeys the daemon's limit, pause and cancel, and waits while a run is under way. Needs format 2.
      parameters:
        - $ref: "#/components/parameters/Wait"
      responses: *started
  /api/v1/nodes/{id}/drain:
    post:
      operationId: drain
      summary: Empties a node, so that it can leave.
      parameters:
        - { name: id, in: path, required: true, schema: { type: string }, example: 5f0c3a91d2e47b68 }
        - $ref: "#/components/parameters/Wait"
      responses: *started
  /api/v1/catalog/accept:
    post:
      operationId: acceptRestore
      summary: Reconciles a restored catalog with the data on the nodes, then allows deletion again.
      parameters:
        - $ref: "#/components/parameters/Wait"
      responses: *started
  /api/v1/seal:
    post:
      operationId: seal
      summary: Seals all data with the cluster's code now, whatever its age, and converts what has an earlier code.
      description: The job is paused while a zone is down. Answers 409 if there is no code and no sealed data.
      parameters:
        - $ref: "#/components/parameters/Wait"
      responses: *started
  /api/v1/redundancy:
    get:
      operationId: getRedundancy
      summary: The replicas and the erasure code.
      responses: &redundancy
        "200":
          description: The settings.
          content: { application/json: { schema: { $ref: "#/components/schemas/Redundancy" } } }
        default: { $ref: "#/components/responses/Error" }
    put:
      operationId: setRedundancy
      summary: Sets the fields that are given. It answers at once, and the data follows in the background.
      description: Answers 409, with the reason, if the nodes and zones cannot carry the replicas or the code.
      requestBody:
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Redundancy" }
            example: { replicas: 3, code: "4+2", sealAfter: 1h }
      responses: *redundancy
  /api/v1/upgrade:
    post:
      operationId: upgrade
      summary: Raises the cluster's format to the newest that all its processes know.
      description: >-
        Cannot be undone. Answers 409, and names the processes, while one runs an older release or
        is down.
      parameters:
        - $ref: "#/components/parameters/Wait"
      responses: *started
  /api/v1/catalog/backup:
    get:
      operationId: backUpCatalog
      summary: A consistent copy of the catalog, access keys included.
      responses:
        "200":
          description: The backup. If it fails midway, the connection is cut.
          content: { application/octet-stream: {} }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/jobs:
    get:
      operationId: listJobs
      summary: The latest jobs, newest first. At format 1 the coordinator forgets them when it stops.
      responses:
        "200":
          description: The jobs, newest first.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Job" } }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/jobs/{id}:
    get:
      operationId: getJob
      summary: One job.
      parameters:
        - { name: id, in: path, required: true, schema: { type: string }, example: "1" }
      responses:
        "200": { $ref: "#/components/responses/Job" }
        default: { $ref: "#/components/responses/Error" }

  /api/v1/buckets:
    get:
      operationId: listBuckets
      summary: Every bucket, with its size and policy.
      responses:
        "200":
          description: The buckets, by name.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Bucket" } }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/buckets/{name}/policy:
    get:
      operationId: getPolicy
      summary: How a bucket stores new data.
      parameters: &bucket
        - { name: name, in: path, required: true, schema: { type: string }, example: photos }
      responses:
        "200": { $ref: "#/components/responses/Policy" }
        default: { $ref: "#/components/responses/Error" }
    put:
      operationId: setPolicy
      summary: Sets the fields that are given. They hold for new data, until the policy is applied.
      parameters: *bucket
      requestBody:
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Policy" }
            example: { chunking: fixed }
      responses:
        "200": { $ref: "#/components/responses/Policy" }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/buckets/{name}/quota:
    get:
      operationId: getQuota
      summary: What a bucket holds, and may hold.
      parameters: *bucket
      responses: &space
        "200":
          description: The bucket's use and quota.
          content: { application/json: { schema: { $ref: "#/components/schemas/BucketSpace" } } }
        default: { $ref: "#/components/responses/Error" }
    put:
      operationId: setQuota
      summary: Sets the quota. A bucket that holds more keeps its data, and takes no more.
      parameters: *bucket
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                quotaBytes: { $ref: "#/components/schemas/Quota" }
            example: { quotaBytes: 1073741824 }
      responses: *space
  /api/v1/buckets/{name}/policy/apply:
    post:
      operationId: applyPolicy
      summary: Writes the objects again that were written under another policy.
      description: Each version keeps its id, ETag, time, metadata and lock. Needs format 2.
      parameters:
        - { name: name, in: path, required: true, schema: { type: string }, example: photos }
        - $ref: "#/components/parameters/Wait"
      responses: *started
  /api/v1/buckets/{name}/access:
    get:
      operationId: getAccess
      summary: Who may use a bucket.
      parameters: *bucket
      responses: &access
        "200":
          description: The bucket's access settings.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Access" }
        default: { $ref: "#/components/responses/Error" }
    put:
      operationId: setAccess
      summary: Sets all the fields that are given, or none. 409 if the public access block or the ownership forbids one.
      parameters: *bucket
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                acl: { $ref: "#/components/schemas/Acl" }
                publicAccessBlock: { $ref: "#/components/schemas/PublicAccessBlock" }
                policy: { type: string, description: The JSON text of a bucket policy. An empty string removes it. }
            example: { acl: private }
      responses: *access

  /api/v1/encryption:
    get:
      operationId: getEncryption
      summary: The data key of SSE-S3, wrapped by the master key.
      responses:
        "200": { $ref: "#/components/responses/Encryption" }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/encryption/key:
    put:
      operationId: changeMasterKey
      summary: Stores the data key as a new master key wraps it. `onefold encryption change-key` makes the body.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [generation, ciphertext, proof]
              properties:
                generation: { type: integer, format: int64, description: One more than the present one. }
                ciphertext: { type: string }
                proof: { type: string, description: Shows that the caller has unwrapped the data key. }
            example:
              generation: 2
              ciphertext: pKvURIxJVi2CgRXROh/M6pJ/UrTVRZKX+LQ+QtqJI4vBNibkPcs43bCCSIkn7JBPtCBXRDmD6IWFF51QVRr+Yg==
              proof: "7adc8c5484358e3b1f072d663d1de5d3e807deff96f6871269295ee1c5179b7a"
      responses:
        "200": { $ref: "#/components/responses/Encryption" }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/keys:
    get:
      operationId: listKeys
      summary: The access keys other than the root key, without their secrets.
      responses:
        "200":
          description: The keys.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Key" } }
        default: { $ref: "#/components/responses/Error" }
    post:
      operationId: createKey
      summary: Makes a key pair for 1 to 1,000 buckets, which need not exist yet.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                read: { type: array, items: { type: string } }
                write: { type: array, items: { type: string }, description: Includes reading. }
            example: { read: [photos], write: [backups] }
      responses:
        "201":
          description: The key. No other answer has its secret.
          content: { application/json: { schema: { $ref: "#/components/schemas/Key" } } }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/keys/{id}:
    delete:
      operationId: deleteKey
      summary: Deletes a key.
      parameters:
        - { name: id, in: path, required: true, schema: { type: string }, example: OFEXAMPLE }
      responses:
        "200":
          description: It is deleted.
          content:
            application/json:
              schema:
                type: object
                required: [accessKey]
                properties:
                  accessKey: { type: string }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/s3:
    description: >-
      Makes an S3 request as the root key, in a process of any role. Other parameters, the body and S3's
      headers are passed on, and the answer is S3's, errors included. So that no browser runs an object, the
      answer is always an attachment of type application/octet-stream; its own content headers are renamed
      to x-onefold-content-type and so on.
    parameters:
      - name: resource
        in: query
        description: BUCKET or BUCKET/KEY. Without it, the request is about no bucket.
        schema: { type: string }
    get:
      operationId: getS3
      summary: An S3 GET or HEAD.
      responses: &s3
        "200": { description: S3's answer., content: { application/octet-stream: {} } }
        default: { description: "Another answer of S3's, or this port's own error in JSON." }
    put:
      operationId: putS3
      summary: An S3 PUT.
      responses: *s3
    post:
      operationId: postS3
      summary: An S3 POST.
      responses: *s3
    delete:
      operationId: deleteS3
      summary: An S3 DELETE.
      responses: *s3
  /api/v1/downloads:
    post:
      operationId: createDownload
      summary: A URL on this port that downloads one object without the token, for 5 minutes.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [bucket, key]
              properties:
                bucket: { type: string }
                key: { type: string }
                versionId: { type: string }
            example: { bucket: photos, key: cat.jpg }
      responses:
        "200":
          description: The URL, relative to this port's root.
          content:
            application/json:
              schema: { type: object, required: [url], properties: { url: { type: string } } }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/endpoint:
    get:
      operationId: getEndpoint
      summary: Where clients reach S3, as far as this process knows.
      responses:
        "200":
          description: The endpoint.
          content:
            application/json:
              schema:
                type: object
                required: [guessed, open]
                properties:
                  url: { type: string, description: Absent in a process with neither --public-url nor the gateway role. }
                  guessed: { type: boolean, description: The URL is this request's host with the S3 port. }
                  open: { type: boolean, description: This process's S3 port has no keys. }
        default: { $ref: "#/components/responses/Error" }
  /api/v1/links:
    post:
      operationId: createLink
      summary: A presigned URL that downloads one object from the S3 port. The object need not exist yet.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [bucket, key]
              properties:
                bucket: { type: string }
                key: { type: string }
                versionId: { type: string }
                seconds: { type: integer, minimum: 1, maximum: 604800, default: 86400 }
                endpoint: { type: string, description: "By default, that of /api/v1/endpoint." }
            example: { bucket: photos, key: cat.jpg, seconds: 3600, endpoint: "https://s3.example.com" }
      responses:
        "200":
          description: The link. On a server without keys it has no signature, and only its URL is given.
          content:
            application/json:
              schema:
                type: object
                required: [url]
                properties:
                  url: { type: string }
                  expiresAt: { type: string, format: date-time }
                  accessKey: { type: string, description: "links-BUCKET, made on first use. Deleting it revokes the bucket's links." }
        default: { $ref: "#/components/responses/Error" }

components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: The server's ONEFOLD_ADMIN_TOKEN. A server without one needs none.

  parameters:
    Wait:
      name: wait
      in: query
      description: >-
        Answer 200 when the work is over, however it ended, rather than 202 at once. If such work
        is under way already, wait for that first.
      schema: { type: boolean, default: false }

  responses:
    Error:
      description: What is wrong, and what to do.
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error: { type: string }
    Encryption:
      description: The state of SSE-S3.
      content:
        application/json:
          schema:
            type: object
            required: [keyLoaded]
            properties:
              keyLoaded: { type: boolean, description: Whether this process holds the data key. }
              dataKey:
                type: object
                description: Absent until a process is first started with a master key.
                required: [id, generation, ciphertext, wrappedAt]
                properties:
                  id: { type: string }
                  generation: { type: integer, format: int64, description: Counts the master keys. }
                  ciphertext: { type: string }
                  wrappedAt: { type: string, format: date-time }
    Ready:
      description: Whether the process is ready, and if not, why.
      content:
        application/json:
          schema:
            type: object
            required: [ready, obstacles]
            properties:
              ready: { type: boolean }
              obstacles: { type: array, items: { type: string } }
              error: { type: string }
    Daemon:
      description: The daemon.
      content:
        application/json:
          schema:
            type: object
            required: [paused, limit]
            properties:
              paused: { type: boolean }
              limit: { $ref: "#/components/schemas/Limit" }
              run: { $ref: "#/components/schemas/Run" }
              job: { $ref: "#/components/schemas/Job" }
    Run:
      description: The run.
      content: { application/json: { schema: { $ref: "#/components/schemas/Run" } } }
    Job:
      description: The job.
      content: { application/json: { schema: { $ref: "#/components/schemas/Job" } } }
    Limit:
      description: Both limits.
      content: { application/json: { schema: { $ref: "#/components/schemas/Limit" } } }
    Policy:
      description: The whole policy.
      content: { application/json: { schema: { $ref: "#/components/schemas/Policy" } } }

  schemas:
    Count: { type: integer, format: int64 }
    Hint: { type: string, enum: [refcount, sweep, similarity, resemblance] }
    State: { type: string, enum: [running, paused, done, cancelled, failed] }

    Redundancy:
      type: object
      properties:
        replicas: { type: integer, minimum: 1, maximum: 9 }
        minZones: { type: integer, minimum: 1, description: The zones that a write needs. At most the replicas. }
        code: { type: string, description: "K+M, with K from 2 to 16 and M from 1 to 4; or off." }
        sealAfter: { type: string, description: "The age at which data is sealed, such as 30m or 1h." }
        survives: { type: string, readOnly: true, description: "What the data survives with these settings, in words." }
    Stats:
      type: object
      required: [objects, logicalBytes, storedBytes, diskBytes, replicas, underReplicated, format, newestFormat, nodes, warnings]
      properties:
        objects: { type: integer, format: int64, description: Every version counts. }
        logicalBytes: { type: integer, format: int64, description: What users stored. }
        storedBytes:
          type: integer
          format: int64
          description: Blocks in use on the nodes that are up, uncompressed, every replica counted.
        diskBytes: { type: integer, format: int64, description: The files in the nodes' folders. }
        replicas: { type: integer }
        underReplicated:
          type: integer
          format: int64
          description: Extents that lack a replica, a fragment or a zone.
        protection:
          type: object
          required: [code, sealedExtents, unreadableExtents, repairExtents]
          properties:
            code: { type: string, description: "Such as 4+2, or off." }
            sealedExtents: { type: integer, format: int64 }
            unreadableExtents: { type: integer, format: int64, description: Those with too few nodes up. }
            repairExtents: { type: integer, format: int64, description: Those that repair can move now. }
            repairSeconds: { type: integer, format: int64, description: How long that will take. Absent if unknown. }
        format: { type: integer, description: "The cluster's format." }
        newestFormat: { type: integer, description: The newest format that this process's release knows. }
        nodes: { type: array, items: { $ref: "#/components/schemas/Node" } }
        buckets: { type: array, items: { $ref: "#/components/schemas/BucketSpace" } }
        warnings: { type: array, items: { type: string }, description: Problems that need an operator. }
    Node:
      type: object
      required: [id, zone, address, state, extents, storedBytes, diskBytes, capacityBytes]
      properties:
        id: { type: string }
        zone: { type: string }
        address: { type: string, description: The host and cluster port of its process. }
        state: { type: string, enum: [up, full, draining, drained, down] }
        extents: { $ref: "#/components/schemas/Count" }
        storedBytes: { $ref: "#/components/schemas/Count" }
        diskBytes: { $ref: "#/components/schemas/Count" }
        capacityBytes: { $ref: "#/components/schemas/Count" }
    Sample:
      type: object
      description: Latencies are absent when no request ended, and space when the catalog was unavailable.
      required: [at, requestsPerSecond, bytesReceivedPerSecond, bytesSentPerSecond]
      properties:
        at: { type: string, format: date-time }
        requestsPerSecond: { type: number }
        bytesReceivedPerSecond: { $ref: "#/components/schemas/Count" }
        bytesSentPerSecond: { $ref: "#/components/schemas/Count" }
        medianSeconds: { type: number }
        p99Seconds: { type: number }
        logicalBytes: { $ref: "#/components/schemas/Count" }
        storedBytes: { $ref: "#/components/schemas/Count" }
        diskBytes: { $ref: "#/components/schemas/Count" }

    Run:
      type: object
      required: [id, state, hints, hintBytes, extentsMoved, bytesSent, bytesFreed, seconds, dryRun,
                 scheduled, startedAt, requestedHints, steps, coordinators]
      properties:
        id: { type: string }
        state: { $ref: "#/components/schemas/State" }
        hints: { type: integer, format: int64, description: "Extents, or their features, that nodes reported. It counts work done, so a range that is repeated counts again." }
        hintBytes: { type: integer, format: int64, description: Bytes sent to find duplicates. }
        extentsMoved: { $ref: "#/components/schemas/Count" }
        bytesSent: { type: integer, format: int64, description: Block data that moves sent. }
        bytesFreed:
          type: integer
          format: int64
          description: The fall in storedBytes; in a dry run, the fall to expect.
        seconds: { type: number }
        dryRun: { type: boolean }
        scheduled: { type: boolean }
        startedAt: { type: string, format: date-time }
        requestedHints: { type: array, items: { $ref: "#/components/schemas/Hint" } }
        steps:
          type: array
          description: One for each hint that has begun. While the run lasts, the last is its progress.
          items: { $ref: "#/components/schemas/Step" }
        coordinators:
          type: array
          description: What each coordinator did. Empty unless the run was split among several.
          items: { $ref: "#/components/schemas/CoordinatorShare" }
        error: { type: string }
    CoordinatorShare:
      type: object
      required: [address, ranges, rangesLost, seconds, hintBytes, extentsMoved]
      properties:
        address: { type: string, description: The host and cluster port of its process. }
        ranges: { type: integer, format: int64, description: The ranges that it finished. }
        rangesLost: { type: integer, format: int64, description: The ranges that it failed to finish. }
        seconds: { type: number, description: How long it had a range. }
        hintBytes: { $ref: "#/components/schemas/Count" }
        extentsMoved: { $ref: "#/components/schemas/Count" }
    Step:
      type: object
      required: [hint, hints, hintBytes, extentsMoved, bytesSent, bytesFreed]
      properties:
        hint: { $ref: "#/components/schemas/Hint" }
        hints: { $ref: "#/components/schemas/Count" }
        hintBytes: { $ref: "#/components/schemas/Count" }
        extentsMoved: { $ref: "#/components/schemas/Count" }
        bytesSent: { $ref: "#/components/schemas/Count" }
        bytesFreed: { $ref: "#/components/schemas/Count" }
    Limit:
      type: object
      description: Zero means no limit.
      properties:
        bytesPerSecond: { type: integer, format: int64, minimum: 0 }
        movesPerSecond: { type: integer, format: int64, minimum: 0 }

    Job:
      type: object
      description: A job that is done also has the fields of its task. Another may have them as they stand so far.
      required: [id, task, state, seconds]
      properties:
        id: { type: string }
        task: { type: string, enum: [reclaim, scrub, drain, rebalance, accept, apply, seal, upgrade] }
        state: { $ref: "#/components/schemas/State" }
        seconds: { type: number }
        startedAt: { type: string, format: date-time, description: Absent at format 1. }
        progress:
          type: object
          description: Absent once the job is done, and if it reports none. The total is an estimate.
          required: [done, total, unit]
          properties:
            done: { $ref: "#/components/schemas/Count" }
            total: { $ref: "#/components/schemas/Count" }
            unit: { type: string, enum: [bytes, extents, objects, nodes] }
        error: { type: string }
        released: { type: integer, format: int64, description: "Reclaim: references released." }
        strays: { type: integer, format: int64, description: "Reclaim: stray references collected." }
        diskBytesFreed: { type: integer, format: int64, description: "Reclaim: the fall in diskBytes." }
        blocks: { type: integer, format: int64, description: "Scrub: blocks checked." }
        damaged: { type: integer, format: int64, description: "Scrub: damaged blocks found." }
        repaired: { type: integer, format: int64, description: "Scrub: blocks repaired." }
        repairedCounts:
          type: integer
          format: int64
          description: "Scrub: wrong counts corrected, on nodes and in the catalog. Always 0 at format 1."
        failedNodes:
          type: array
          description: "Scrub and rebalance: the nodes that were down or failed, and so were left out."
          items:
            type: object
            required: [node, error]
            properties:
              node: { type: string }
              error: { type: string }
        lostObjects:
          type: array
          items: { type: string }
          description: "Scrub and accept: up to 1,000 objects that lack bytes, as bucket/key."
        format: { type: integer, description: "Upgrade: the format that the cluster now has." }
        bucket: { type: string, description: "Apply: the bucket." }
        objectsRewritten: { type: integer, format: int64, description: "Apply: versions written again." }
        bytesRewritten: { type: integer, format: int64, description: "Apply: their size." }
        node: { type: string, description: "Drain: the node." }
        extentsMoved: { type: integer, format: int64, description: "Drain and rebalance: extents moved." }
        bytesSent: { type: integer, format: int64, description: "Drain, rebalance, seal: bytes sent." }
        bytesMoved: { type: integer, format: int64, description: "Rebalance: stored bytes that the fuller nodes gave up." }
        bytesDuplicated: { type: integer, format: int64, description: "Rebalance: at most how much storedBytes grew." }
        imbalancePercent: { type: integer, format: int64, description: "Rebalance: the largest distance of a node from its share." }
        level: { type: boolean, description: "Rebalance: whether every node is within 10% of its share." }
        extentsSealed: { type: integer, format: int64, description: "Seal: extents sealed." }
        extentsRelinked:
          type: integer
          format: int64
          description: "Accept: extents found where later runs had moved them."

    Bucket:
      type: object
      required: [name, createdAt, versioning, objects, logicalBytes, policy, public]
      properties:
        name: { type: string }
        createdAt: { type: string, format: date-time }
        versioning: { type: string, enum: ["off", enabled, suspended] }
        objects: { $ref: "#/components/schemas/Count" }
        logicalBytes: { $ref: "#/components/schemas/Count" }
        policy: { $ref: "#/components/schemas/Policy" }
        public: { type: boolean, description: As in Access. }
        uploadBytes: { $ref: "#/components/schemas/Count" }
        quotaBytes: { $ref: "#/components/schemas/Quota" }
        objectLock: { type: boolean }
        lifecycle: { type: boolean, description: Whether it has enabled lifecycle rules. }
        encryptsByDefault: { type: boolean, description: Whether new objects get SSE-S3. }
    BucketSpace:
      type: object
      required: [name, objects, logicalBytes, uploadBytes, quotaBytes]
      properties:
        name: { type: string }
        objects: { $ref: "#/components/schemas/Count" }
        logicalBytes: { $ref: "#/components/schemas/Count" }
        uploadBytes: { $ref: "#/components/schemas/Count" }
        quotaBytes: { $ref: "#/components/schemas/Quota" }
    Quota:
      type: integer
      format: int64
      minimum: 0
      description: The most that logicalBytes and uploadBytes, the parts of unfinished uploads, may add up to. 0 means no limit.
    Policy:
      type: object
      properties:
        chunking: { type: string, enum: [cdc, fixed, whole, none] }
        compression: { type: string, enum: [zstd, none] }
        scope: { type: string, enum: [cluster, bucket] }
        deltas: { type: boolean, description: Whether runs may store its data as patches. }
        inline: { type: boolean, description: Whether gateways send data that they have seen lately as references. }
    Access:
      type: object
      required: [public, acl, publicAccessBlock, corsRules]
      properties:
        public: { type: boolean, description: Whether the bucket's policy or ACL is public and in force. Objects' own ACLs do not count. }
        acl: { $ref: "#/components/schemas/Acl" }
        ownership: { type: string, enum: [BucketOwnerEnforced, BucketOwnerPreferred, ObjectWriter] }
        publicAccessBlock: { $ref: "#/components/schemas/PublicAccessBlock" }
        policy: { type: string, description: The JSON text of the bucket policy as it was set. }
        corsRules: { $ref: "#/components/schemas/Count" }
    Acl: { type: string, enum: [private, public-read, public-read-write, authenticated-read] }
    PublicAccessBlock:
      type: object
      required: [blockPublicAcls, ignorePublicAcls, blockPublicPolicy, restrictPublicBuckets]
      properties:
        blockPublicAcls: { type: boolean }
        ignorePublicAcls: { type: boolean }
        blockPublicPolicy: { type: boolean }
        restrictPublicBuckets: { type: boolean }
    Key:
      type: object
      required: [accessKey, createdAt, read, write]
      properties:
        accessKey: { type: string }
        secretKey: { type: string }
        createdAt: { type: string, format: date-time }
        read: { type: array, items: { type: string } }
        write: { type: array, items: { type: string } }
