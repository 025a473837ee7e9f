openapi: 3.1.0
info:
  title: Coppice
  version: "1"
  description: >-
    A parallel XML database. The same routes are served on the Unix socket api.sock in the database
    folder, without a token, and on the address of `coppice start --listen`, with one. api.md has
    examples, the status codes and the limits.
servers:
  - url: http://127.0.0.1:8470
security:
  - reading: []
  - writing: []
  - named: [admin]

paths:
  /v1/query:
    post:
      operationId: query
      summary: Evaluate a query
      security: [reading: [], writing: [], named: [query]]
      requestBody: {$ref: "#/components/requestBodies/Query"}
      responses:
        "200":
          description: The items, as `coppice query` prints them. Streamed beyond 64 KB.
          content:
            text/plain: {}
            application/x-ndjson: {}
            text/csv: {}
            text/tab-separated-values: {}
        default: {$ref: "#/components/responses/Error"}
  /v1/explain:
    post:
      operationId: explain
      summary: Show how a query would run
      security: [reading: [], writing: [], named: [query]]
      parameters:
        - name: analyze
          in: query
          description: Run it too, and add actual sizes and times.
          schema: {type: boolean, default: false}
        - name: json
          in: query
          schema: {type: boolean, default: false}
          example: true
      requestBody: {$ref: "#/components/requestBodies/Query"}
      responses:
        "200":
          description: The plan, for people to read, or with `json` for programs.
          content:
            text/plain: {}
            application/json:
              schema: {$ref: "#/components/schemas/Explanation"}
        default: {$ref: "#/components/responses/Error"}
  /v1/schema:
    post:
      operationId: schema
      summary: Infer the fields of a table
      security: [reading: [], writing: [], named: [query]]
      requestBody: {$ref: "#/components/requestBodies/Table"}
      responses:
        "200":
          description: What `coppice schema --format json` prints.
          content:
            application/json:
              schema:
                type: object
                properties:
                  record: {type: string, description: The query that selects the records.}
                  records: {type: integer}
                  fields: {type: array, description: "A tree of objects, whose keys tables.md lists."}
        default: {$ref: "#/components/responses/Error"}
  /v1/export:
    post:
      operationId: export
      summary: Write the items of a query as a typed table
      security: [reading: [], writing: [], named: [query]]
      requestBody: {$ref: "#/components/requestBodies/Table"}
      responses:
        "200":
          description: The file that `coppice export` writes. Streamed beyond 64 KB.
          content:
            application/vnd.apache.parquet: {}
            application/x-ndjson: {}
            text/csv: {}
        default: {$ref: "#/components/responses/Error"}
  /v1/load:
    post:
      operationId: load
      summary: Load XML, all or nothing
      description: >-
        No file or URL that the body names is opened. On the Unix socket, `coppice load` sends
        application/vnd.coppice.segments instead, a private format that changes between releases.
      security: [writing: [], named: [load]]
      parameters:
        - name: name
          in: query
          required: true
          description: What the documents are named after. Replaces an earlier load of that name.
          schema: {type: string}
          example: a.xml
        - name: collection
          in: query
          schema: {type: string, default: default}
        - name: lenient
          in: query
          description: Repair damaged XML, and report that in Coppice-Note headers.
          schema: {type: boolean, default: false}
        - name: encoding
          in: query
          description: That of text without a byte-order mark, whatever it declares.
          schema: {type: string}
        - name: segment_size
          in: query
          description: Source bytes per segment, with K, M or G if you like. 0 cuts no document.
          schema: {type: string}
        - name: record
          in: query
          description: An XPath. Each element that it selects becomes a document. The collection remembers this and the next four.
          schema: {type: string}
        - name: key
          in: query
          description: An XPath from the record, whose value names it. It replaces the record of that name.
          schema: {type: string}
        - name: version
          in: query
          description: An XPath from the record. Of two with one key, the one with the greater value stays.
          schema: {type: string}
        - name: delete
          in: query
          description: An XPath. Each node that it selects deletes the record with its key.
          schema: {type: string}
        - name: delete_key
          in: query
          description: An XPath from the deletion. By default it is key.
          schema: {type: string}
        - name: again
          in: query
          description: Apply the body even if a keyed collection has applied the same bytes before.
          schema: {type: boolean, default: false}
      requestBody:
        required: true
        description: One document or many; plain, compressed, or in a zip, tar or 7z archive.
        content:
          application/xml:
            example: <a id="1">text</a>
          application/octet-stream: {}
      responses:
        "200":
          description: The load is committed.
          content:
            application/json:
              schema:
                type: object
                properties:
                  documents: {type: integer}
                  replaced: {type: integer}
                  segments: {type: integer}
                  degraded_segments: {type: integer, description: Those with too few replicas.}
                  source_bytes: {type: integer}
                  stored_bytes: {type: integer}
                  added: {type: integer, description: This and the next three count keyed records.}
                  deleted: {type: integer}
                  ignored: {type: integer, description: Older versions and unknown deletions.}
                  unknown_deletions: {type: integer}
                  skipped_files: {type: integer, description: Those that had been applied before.}
                  skipped_records: {type: integer, description: Those that lenient passed over.}
        default: {$ref: "#/components/responses/Error"}
  /v1/applied:
    post:
      operationId: findApplied
      summary: Tell which files a keyed collection has applied
      security: [reading: [], writing: [], named: [load]]
      parameters:
        - {name: collection, in: query, schema: {type: string, default: default}}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [digests]
              properties:
                digests:
                  type: array
                  items: {type: string, description: "The XXH3-128 of a file, in 32 small hexadecimal digits."}
            example: {digests: [99aa06d3014798d86001c324468d497f]}
      responses:
        "200":
          description: Those of the digests whose files a load would skip.
          content:
            application/json:
              schema:
                type: object
                properties:
                  digests: {type: array, items: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /v1/documents:
    get:
      operationId: listDocuments
      summary: Name the documents
      security: [reading: [], writing: [], named: [query]]
      parameters: [$ref: "#/components/parameters/Collection"]
      responses:
        "200":
          description: In load order.
          content:
            application/json:
              schema:
                type: object
                properties:
                  names: {type: array, items: {type: string}}
        default: {$ref: "#/components/responses/Error"}
  /v1/document:
    get:
      operationId: getDocument
      summary: Get a document
      security: [reading: [], writing: [], named: [query]]
      parameters:
        - {name: name, in: query, required: true, schema: {type: string}, example: a.xml}
        - $ref: "#/components/parameters/Collection"
      responses:
        "200":
          description: In UTF-8. Streamed beyond 64 KB.
          content:
            application/xml: {}
        default: {$ref: "#/components/responses/Error"}
  /v1/remove:
    post:
      operationId: removeDocuments
      summary: Remove documents, or none if a name is unknown
      security: [writing: [], named: [load]]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              anyOf: [required: [names], required: [collection, before]]
              properties:
                names: {type: array, items: {type: string}}
                before:
                  type: [string, "null"]
                  description: >-
                    In place of names, a date or a time of RFC 3339, in UTC unless it has a zone.
                    The documents of the collection that arrived before it go in one commit.
                collection: {type: [string, "null"], description: "By default, all of them."}
            example: {names: [a.xml]}
      responses:
        "200": {$ref: "#/components/responses/Removed"}
        default: {$ref: "#/components/responses/Error"}
  /v1/collections:
    get:
      operationId: listCollections
      summary: Name the collections
      security: [reading: [], writing: [], named: [query]]
      responses:
        "200":
          description: By name.
          content:
            application/json:
              schema:
                type: object
                properties:
                  collections:
                    type: array
                    items:
                      type: object
                      properties:
                        name: {type: string}
                        documents: {type: integer}
                        source_bytes: {type: integer}
                        xpaths:
                          type: object
                          description: The options of keyed records that it remembers. Each may be empty.
                          properties:
                            record: {type: string}
                            key: {type: string}
                            version: {type: string}
                            delete: {type: string}
                            delete_key: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/collection:
    delete:
      operationId: removeCollection
      summary: Remove a collection
      security: [writing: [], named: [load]]
      parameters:
        - {name: name, in: query, required: true, schema: {type: string}, example: default}
      responses:
        "200": {$ref: "#/components/responses/Removed"}
        default: {$ref: "#/components/responses/Error"}
  /v1/retain:
    post:
      operationId: retain
      summary: Keep a collection within an age or a size
      security: [writing: [], named: [load]]
      requestBody:
        required: true
        description: A bound that is absent stays as it is. The collection need not exist yet.
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [collection]
              properties:
                collection: {type: string}
                seconds: {type: [integer, "null"], minimum: 1}
                bytes: {type: [integer, "null"], minimum: 1}
                forever: {type: boolean, default: false, description: Ends both bounds.}
            example: {collection: orders, seconds: 2592000}
      responses:
        "200":
          description: The collection's rule as it then is.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/RetentionRule"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listRetentionRules
      summary: Give the rules of the collections that have one
      security: [reading: [], writing: [], named: [load]]
      responses:
        "200":
          description: By collection.
          content:
            application/json:
              schema:
                type: object
                properties:
                  rules: {type: array, items: {$ref: "#/components/schemas/RetentionRule"}}
        default: {$ref: "#/components/responses/Error"}
  /v1/paths:
    get:
      operationId: listPaths
      summary: List every path with its count
      security: [reading: [], writing: [], named: [query]]
      parameters: [$ref: "#/components/parameters/Collection"]
      responses:
        "200":
          description: The tree of paths in pre-order.
          content:
            application/json:
              schema:
                type: object
                properties:
                  paths: {$ref: "#/components/schemas/Paths"}
        default: {$ref: "#/components/responses/Error"}
  /v1/summary:
    get:
      operationId: getSummary
      summary: List every path with its count, from the catalog
      description: >-
        It reads no documents, unless some segment has more than 4,096 paths: then it reads them
        all, as /v1/paths does.
      security: [reading: [], writing: [], named: [query]]
      parameters:
        - $ref: "#/components/parameters/Collection"
        - name: samples
          in: query
          description: Read up to eight segments for sample values. Rare paths may get none.
          schema: {type: boolean, default: false}
      responses:
        "200":
          description: The tree of paths in pre-order.
          content:
            application/json:
              schema:
                type: object
                properties:
                  paths: {$ref: "#/components/schemas/Paths"}
                  exact:
                    type: boolean
                    description: If not, the counts may include documents that were just removed.
        default: {$ref: "#/components/responses/Error"}
  /v1/status:
    get:
      operationId: getStatus
      summary: Show how much the database holds
      security: [reading: [], writing: [], named: [metrics]]
      responses:
        "200":
          description: The totals, and each worker's share.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Status"}
        default: {$ref: "#/components/responses/Error"}
  /v1/workload:
    get:
      operationId: getWorkload
      summary: Show the queries that placement serves
      description: Runs each of them, to measure it.
      responses:
        "200":
          description: Most frequent first.
          content:
            application/json:
              schema:
                type: object
                properties:
                  workload: {type: array, items: {$ref: "#/components/schemas/WorkloadEntry"}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: addWorkload
      summary: Add queries to the workload, or none if one does not parse
      security: [writing: [], named: [admin]]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [queries]
              properties:
                queries: {type: array, items: {type: string}}
                places:
                  type: array
                  items: {type: string}
                  description: What an error is to call each query.
            example: {queries: [//a]}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: clearWorkload
      summary: Forget the workload
      security: [writing: [], named: [admin]]
      responses:
        "200": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Error"}
  /v1/placement:
    get:
      operationId: getPlacement
      summary: Say which worker holds which documents, segments and copies
      description: >-
        The columns are rank, host, role, segment, segment_bytes, collection, document,
        last_document, documents, slice and slices.
      parameters:
        - $ref: "#/components/parameters/Collection"
        - $ref: "#/components/parameters/RowFormat"
      responses:
        "200": {$ref: "#/components/responses/Rows"}
        default: {$ref: "#/components/responses/Error"}
  /v1/placement/grid:
    get:
      operationId: getGrid
      summary: Give GMX's cost of each query and path on each segment
      description: >-
        Runs the workload, to measure it. The columns are segment, document, documents, slice,
        slices, cluster, query, query_cluster, path, cost, home and rank.
      parameters:
        - $ref: "#/components/parameters/RowFormat"
      responses:
        "200": {$ref: "#/components/responses/Rows"}
        default: {$ref: "#/components/responses/Error"}
  /v1/placement/clusters:
    get:
      operationId: getClusters
      summary: Give the members of each cluster of segments and of queries
      description: >-
        Runs the workload, to measure it. The columns are kind, cluster, member, segment, documents,
        home and distance.
      parameters:
        - $ref: "#/components/parameters/RowFormat"
      responses:
        "200": {$ref: "#/components/responses/Rows"}
        default: {$ref: "#/components/responses/Error"}
  /v1/placement/steps:
    get:
      operationId: getRebalanceSteps
      summary: Give the moves and splits of the last rebalance
      description: >-
        The columns are step, strategy, action, from, to, segments, segment, queries, query, path,
        cost, variance and imbalance.
      parameters:
        - $ref: "#/components/parameters/RowFormat"
      responses:
        "200": {$ref: "#/components/responses/Rows"}
        default: {$ref: "#/components/responses/Error"}
  /v1/rebalance:
    post:
      operationId: rebalance
      summary: Place the data to suit the workload
      description: If the client leaves before the moves begin, nothing changes.
      security: [writing: [], named: [admin]]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                strategy: {enum: [gmx, doc, dclus], default: gmx}
                linkage: {enum: [single, complete, average], default: average}
                algorithm: {$ref: "#/components/schemas/Algorithm"}
                dry_run: {type: boolean, default: false}
            example: {dry_run: true}
      responses:
        "200": {$ref: "#/components/responses/Placement"}
        default: {$ref: "#/components/responses/Error"}
  /v1/fit:
    post:
      operationId: fit
      summary: Even out the data after a start with another number of workers
      security: [writing: [], named: [admin]]
      responses:
        "200": {$ref: "#/components/responses/Placement"}
        default: {$ref: "#/components/responses/Error"}
  /v1/check:
    post:
      operationId: check
      summary: Verify every block, the catalog and the broker's log
      responses:
        "200":
          description: What was found, damage included.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Check"}
        default: {$ref: "#/components/responses/Error"}
  /v1/repair:
    post:
      operationId: repair
      summary: Restore missing and damaged replicas
      security: [writing: [], named: [admin]]
      responses:
        "200":
          description: What was done, and a check made afterwards.
          content:
            application/json:
              schema:
                type: object
                properties:
                  repaired_segments: {type: integer}
                  check: {$ref: "#/components/schemas/Check"}
        default: {$ref: "#/components/responses/Error"}
  /v1/upgrade:
    post:
      operationId: upgrade
      summary: Rewrite the segments of an older format
      description: It commits a batch at a time, so what a broken request has done is kept.
      security: [writing: [], named: [admin]]
      parameters:
        - name: segments
          in: query
          description: The most to rewrite in this request. All of them, if it is absent.
          schema: {type: integer, minimum: 1}
      responses:
        "200":
          description: What was done.
          content:
            application/json:
              schema:
                type: object
                properties:
                  upgraded_segments: {type: integer}
                  old_segments: {type: integer, description: Those that are left.}
        default: {$ref: "#/components/responses/Error"}
  /v1/backup:
    get:
      operationId: backUp
      summary: Get a backup
      responses:
        "200":
          description: What `coppice backup` writes. Streamed beyond 64 KB.
          content:
            application/vnd.coppice.backup: {}
        default: {$ref: "#/components/responses/Error"}
  /v1/restore:
    post:
      operationId: restore
      summary: Read a backup into an empty database, all or nothing
      description: On the Unix socket alone. Over TCP, the status is 415.
      security: [writing: [], named: [admin]]
      requestBody:
        required: true
        content:
          application/vnd.coppice.backup: {}
      responses:
        "200":
          description: It is committed.
          content:
            application/json:
              schema:
                type: object
                properties:
                  documents: {type: integer}
                  source_bytes: {type: integer}
                  subscriptions: {type: integer}
        default: {$ref: "#/components/responses/Error"}
  /v1/subscribe:
    post:
      operationId: subscribe
      summary: Add subscriptions, all or none
      security: [writing: [], named: [subscribe]]
      parameters:
        - name: replace
          in: query
          description: Replace a different subscription of the same id, instead of failing.
          schema: {type: boolean, default: false}
      requestBody:
        required: true
        description: One such object, or as application/x-ndjson one a line.
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [expression]
              properties:
                id: {type: [string, "null"], description: "By default, the broker chooses a number."}
                expression: {type: string}
                namespaces: {type: object, additionalProperties: {type: string}}
                variables: {type: object, additionalProperties: {type: string}}
                strict_namespaces: {type: boolean, default: false}
                lang: {$ref: "#/components/schemas/Query/properties/lang"}
                place: {type: [string, "null"], description: What an error is to call it.}
            example: {id: first, expression: "/a[@id = $id]", variables: {id: "1"}}
          application/x-ndjson: {}
      responses:
        "200":
          description: They are committed.
          content:
            application/json:
              schema:
                type: object
                properties:
                  added: {type: integer}
                  replaced: {type: integer}
                  unchanged: {type: integer}
                  chosen_ids:
                    type: array
                    items: {type: string}
                    description: For those that had none, in order.
        default: {$ref: "#/components/responses/Error"}
  /v1/subscriptions:
    get:
      operationId: listSubscriptions
      summary: Give the subscriptions
      security: [reading: [], writing: [], named: [subscribe]]
      parameters:
        - {name: id, in: query, description: Only this one., schema: {type: string}}
      responses:
        "200":
          description: Oldest first, a line each, as /v1/subscribe takes them.
          content:
            application/x-ndjson: {}
        default: {$ref: "#/components/responses/Error"}
  /v1/unsubscribe:
    post:
      operationId: unsubscribe
      summary: Remove subscriptions, or none if an id is unknown
      security: [writing: [], named: [subscribe]]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                ids: {type: array, items: {type: string}}
                all: {type: boolean, default: false, description: In place of ids.}
            example: {ids: [first]}
      responses:
        "200": {$ref: "#/components/responses/Removed"}
        default: {$ref: "#/components/responses/Error"}
  /v1/publish:
    post:
      operationId: publish
      summary: Publish XML messages, all or none
      description: >-
        No file or URL that the body names is opened. On the Unix socket, `coppice publish` sends
        application/vnd.coppice.parcels instead, a private format that changes between releases.
      security: [writing: [], named: [publish]]
      parameters:
        - name: name
          in: query
          description: What the messages are named after.
          schema: {type: string, default: message}
        - {name: collection, in: query, description: Also store them here., schema: {type: string}}
        - {name: lenient, in: query, description: As for a load., schema: {type: boolean}}
        - {name: encoding, in: query, description: As for a load., schema: {type: string}}
        - name: Idempotency-Key
          in: header
          description: >-
            A repeat within the broker's retention gets the first answer, and stores and delivers
            nothing. The same key with other messages gets 422.
          schema: {type: string, maxLength: 255}
      requestBody:
        required: true
        description: One message or many, in any form that a load takes; up to 64 MiB.
        content:
          application/xml:
            example: <a id="1">text</a>
          application/octet-stream: {}
      responses:
        "200":
          description: The deliveries are durable.
          content:
            application/json:
              schema:
                type: object
                properties:
                  messages: {type: integer}
                  deliveries: {type: integer}
                  last_sequence:
                    type: integer
                    description: Of its last delivery, or with none, of the last so far.
                  failures:
                    type: integer
                    description: The deliveries that tell a subscription of its error on a message.
                  first_failure: {type: [string, "null"], description: The first such error.}
        default: {$ref: "#/components/responses/Error"}
  /v1/listen:
    get:
      operationId: listen
      summary: Receive deliveries as server-sent events
      security: [reading: [], writing: [], named: [subscribe]]
      parameters:
        - name: subscriptions
          in: query
          description: Ids, with tabs between them. By default, all.
          schema: {type: string}
        - name: after
          in: query
          description: A sequence number, an event's id, or `now`. By default, from the oldest that is kept.
          schema: {type: string}
        - {name: limit, in: query, description: End after so many., schema: {type: integer}}
        - name: no_wait
          in: query
          description: End with the last delivery so far.
          schema: {type: boolean, default: false}
          example: true
        - name: Last-Event-ID
          in: header
          description: Overrides after. One that a restore has undone gets 409.
          schema: {type: string}
      responses:
        "200":
          description: >-
            An event for each delivery, with its sequence number as the id, and as the data what
            `coppice listen --format json` prints. Events with only an id report progress. If a
            subscription failed on a message, the data has `error` and `hint` in place of an item.
          content:
            text/event-stream: {}
        default: {$ref: "#/components/responses/Error"}
  /v1/broker:
    get:
      operationId: getBroker
      summary: Tell the broker's state
      security: [reading: [], writing: [], named: [subscribe]]
      responses:
        "200": {$ref: "#/components/responses/Broker"}
        default: {$ref: "#/components/responses/Error"}
  /v1/retention:
    post:
      operationId: setRetention
      summary: Set how long deliveries are kept
      security: [writing: [], named: [admin]]
      requestBody:
        required: true
        description: A bound that is absent stays as it is.
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                bytes: {type: [integer, "null"], minimum: 1}
                seconds: {type: [integer, "null"], minimum: 1}
            example: {seconds: 86400}
      responses:
        "200": {$ref: "#/components/responses/Broker"}
        default: {$ref: "#/components/responses/Error"}
  /v1/cluster:
    get:
      operationId: getCluster
      summary: Tell how the cluster was started
      responses:
        "200":
          description: What holds until it stops.
          content:
            application/json:
              schema:
                type: object
                properties:
                  stops_when_idle: {type: boolean}
                  spare_stores: {type: integer, description: Those beyond one for each worker.}
                  network:
                    type: [object, "null"]
                    properties:
                      listen: {type: string}
                      max_connections: {type: integer}
                      max_body: {type: integer, description: Bytes.}
                      client_timeout: {type: number, description: Seconds.}
        default: {$ref: "#/components/responses/Error"}
  /v1/idle-timeout:
    delete:
      operationId: cancelIdleTimeout
      summary: Keep the cluster running until it is stopped
      security: [writing: [], named: [admin]]
      responses:
        "200": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Error"}
  /v1/tokens:
    post:
      operationId: addToken
      summary: Make a named token
      security: [writing: [], named: [admin]]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [name, scopes]
              properties:
                name: {type: string, pattern: "^[A-Za-z0-9._@][A-Za-z0-9._@-]{0,63}$"}
                scopes: {type: array, minItems: 1, items: {$ref: "#/components/schemas/Scope"}}
            example: {name: dashboard, scopes: [query, metrics]}
      responses:
        "200":
          description: The token, which no later answer gives again.
          content:
            application/json:
              schema: {type: object, properties: {token: {type: string}}}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listTokens
      summary: Describe the named tokens
      security: [writing: [], named: [admin]]
      responses:
        "200":
          description: By name.
          content:
            application/json:
              schema:
                type: object
                properties:
                  tokens:
                    type: array
                    items:
                      type: object
                      properties:
                        name: {type: string}
                        scopes: {type: array, items: {$ref: "#/components/schemas/Scope"}}
                        created: {type: integer, description: Seconds since 1970.}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: revokeToken
      summary: Revoke a named token, and end its running requests
      security: [writing: [], named: [admin]]
      parameters:
        - {name: name, in: query, required: true, schema: {type: string}, example: dashboard}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Error"}
  /healthz:
    get:
      operationId: getHealth
      summary: Tell that the coordinator is alive
      security: []
      responses:
        "200":
          description: It is. The body is empty.
          content:
            text/plain: {}
        default: {$ref: "#/components/responses/Error"}
  /readyz:
    get:
      operationId: getReadiness
      summary: Tell whether every rank and store answers
      security: []
      responses:
        "200":
          description: They do, and otherwise the status is 503. The body is empty.
          content:
            text/plain: {}
        default: {$ref: "#/components/responses/Error"}
  /metrics:
    get:
      operationId: getMetrics
      summary: Get figures for Prometheus
      security: [reading: [], writing: [], named: [metrics]]
      responses:
        "200":
          description: In Prometheus's text format, version 0.0.4.
          content:
            text/plain: {}
        default: {$ref: "#/components/responses/Error"}

components:
  securitySchemes:
    reading: {type: http, scheme: bearer, description: api-read.token in the database folder.}
    writing: {type: http, scheme: bearer, description: api.token in the database folder.}
    named:
      type: http
      scheme: bearer
      description: From `coppice token add`, with the scope that the operation names, or with admin.

  parameters:
    RowFormat:
      name: format
      in: query
      schema: {enum: [json, csv], default: json}
    Collection:
      name: collection
      in: query
      description: By default, all of them.
      schema: {type: string}

  requestBodies:
    Query:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Query"}
          example: {xpath: "//a[@id = $id]", variables: {id: "1"}, format: json}
    Table:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Table"}
          example: {xpath: //a, format: parquet}

  responses:
    Rows:
      description: An object on each line, or CSV with a header. cluster.md explains the columns.
      content:
        application/x-ndjson: {}
        text/csv: {}
    Done:
      description: There is nothing to report.
      content:
        application/json:
          schema: {type: object, properties: {}}
    Removed:
      description: How many went.
      content:
        application/json:
          schema:
            type: object
            properties:
              removed: {type: integer}
    Broker:
      description: The broker's state.
      content:
        application/json:
          schema:
            type: object
            properties:
              subscriptions: {type: integer}
              shards: {type: integer, description: The parts into which the workers divide them.}
              first_sequence: {type: integer, description: "The oldest that is kept, or the next."}
              last_sequence: {type: integer}
              retained_bytes: {type: integer}
              retention_bytes: {type: integer}
              retention_seconds: {type: integer}
    Placement:
      description: What the change did, or would do.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Placement"}
    Error:
      description: Any status of 400 or more.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Error"}

  schemas:
    Explanation:
      type: object
      required: [language, class, algorithm, workers, plan, columns]
      properties:
        language: {enum: [xpath1, xquery]}
        class: {type: string}
        algorithm: {type: string}
        workers:
          type: array
          items:
            type: object
            description: An XQuery has no planned work. The figures from `tasks` on need `analyze`.
            required: [rank]
            properties:
              rank: {type: integer}
              segments: {type: integer}
              copied_segments: {type: integer}
              query_paths: {type: integer}
              tasks: {type: integer}
              cpu_seconds: {type: number}
              blocks: {type: integer}
              bytes: {type: integer}
              skipped_segments: {type: integer}
        actual:
          type: object
          properties:
            items: {type: integer}
            seconds: {type: number}
            shared_rows: {type: integer}
            blocks: {type: integer}
            bytes: {type: integer}
            skipped_segments: {type: integer}
        shipping:
          type: object
          description: The totals of the last job, and why it shipped or did not.
          properties:
            reason: {type: string}
            windows: {type: integer}
            initial: {type: integer}
            duplicated: {type: integer}
            trimmed: {type: integer}
            processed: {type: integer}
            bytes: {type: integer}
            partitioning_seconds: {type: number}
        windows:
          type: array
          items:
            type: object
            properties:
              stream: {type: string, description: "That was cut, or would have been."}
              sender: {type: integer}
              receiver: {type: [integer, "null"], description: Null for what the sender kept.}
              reason: {type: string}
              windows: {type: integer, description: 0 for joins that were not cut.}
              nodes: {type: integer}
              bytes: {type: integer}
              joins:
                type: array
                items:
                  type: object
                  properties:
                    segment: {type: integer}
                    first_window: {type: integer}
                    windows: {type: integer}
                    nodes: {type: integer}
                    bytes: {type: integer}
        plan: {$ref: "#/components/schemas/PlanNode"}
        columns: {type: array, items: {$ref: "#/components/schemas/PlanNode"}}
    PlanNode:
      type: object
      required: [label, children]
      properties:
        label: {type: string}
        id: {type: integer, description: An operator's number in its plan.}
        round: {type: integer}
        repeated: {type: boolean, description: Its inputs and figures are where it first appears.}
        estimated: {type: number}
        actual: {type: integer}
        seconds: {type: number}
        workers:
          type: array
          items:
            type: object
            properties:
              rank: {type: integer}
              actual: {type: integer}
              seconds: {type: number}
        children: {type: array, items: {type: object, description: A PlanNode.}}
    Paths:
      type: array
      items:
        type: object
        properties:
          depth: {type: integer, description: 0 for a root element.}
          name: {type: string, description: An attribute's starts with @.}
          count: {type: integer}
          sample: {type: string, description: The start of a value.}
    RetentionRule:
      type: object
      properties:
        collection: {type: string}
        seconds: {type: [integer, "null"], description: For which a document stays after it arrived.}
        bytes: {type: [integer, "null"], description: Of XML that all its documents may come to.}
    Scope: {enum: [query, load, publish, subscribe, metrics, admin]}
    Algorithm: {enum: [auto, twigstack, steps, pipeline], default: auto}
    Query:
      type: object
      additionalProperties: false
      required: [xpath]
      properties:
        xpath: {type: string, description: The query.}
        collection: {type: [string, "null"], description: "By default, all of them."}
        variables: {type: object, additionalProperties: {type: string}}
        namespaces:
          type: object
          additionalProperties: {type: string}
          description: URIs by prefix. Unbound names match as the files write them.
        lang:
          enum: [auto, xpath1, xquery]
          default: auto
          description: With auto, a text is XPath 1.0 if that accepts it, and otherwise XQuery 3.1.
        strict_namespaces:
          type: boolean
          default: false
          description: A name without a prefix is in no namespace.
        per_document: {type: boolean, default: false, description: Evaluate once per document.}
        tuples: {type: boolean, default: false, description: Give every full match of a twig.}
        limit: {type: [integer, "null"], minimum: 0, description: Stop after so many items.}
        timeout_seconds:
          type: [number, "null"]
          exclusiveMinimum: 0
          description: Counts the time spent waiting for the reader too.
        format: {enum: [xml, text, json, count, csv, tsv], default: xml}
        columns:
          type: array
          description: For csv, tsv and json.
          items:
            type: object
            additionalProperties: false
            required: [xpath]
            properties:
              name: {type: string}
              xpath: {type: string, description: Relative to the item.}
        separator: {type: string, default: "|", description: Between matches in one cell.}
        raw_cells:
          type: boolean
          default: false
          description: Leave text that a spreadsheet would run as a formula.
        nul_terminated: {type: boolean, default: false, description: End xml and text with NUL.}
        line: {type: [integer, "null"], minimum: 0, description: Tags JSON lines and counts.}
        algorithm: {$ref: "#/components/schemas/Algorithm"}
        shipping: {enum: [auto, "on", "off"], default: auto}
        window_size: {type: integer, minimum: 1, default: 1000}
    Table:
      type: object
      additionalProperties: false
      properties:
        xpath: {type: string, description: "The records. By default, the element that plainly is one."}
        format: {enum: [parquet, jsonl, csv], default: parquet}
        strings: {type: boolean, default: false, description: Make every value a string.}
        source: {type: boolean, default: false, description: Add a column with the document's name.}
        schema: {type: [string, "null"], description: "An answer of /v1/schema, to use in place of inference."}
        collection: {$ref: "#/components/schemas/Query/properties/collection"}
        variables: {$ref: "#/components/schemas/Query/properties/variables"}
        namespaces: {$ref: "#/components/schemas/Query/properties/namespaces"}
        strict_namespaces: {$ref: "#/components/schemas/Query/properties/strict_namespaces"}
        lang: {$ref: "#/components/schemas/Query/properties/lang"}
        per_document: {$ref: "#/components/schemas/Query/properties/per_document"}
        tuples: {$ref: "#/components/schemas/Query/properties/tuples"}
        limit: {$ref: "#/components/schemas/Query/properties/limit"}
        timeout_seconds: {$ref: "#/components/schemas/Query/properties/timeout_seconds"}
        columns: {$ref: "#/components/schemas/Query/properties/columns"}
        separator: {$ref: "#/components/schemas/Query/properties/separator"}
        raw_cells: {$ref: "#/components/schemas/Query/properties/raw_cells"}
        algorithm: {$ref: "#/components/schemas/Query/properties/algorithm"}
        shipping: {$ref: "#/components/schemas/Query/properties/shipping"}
        window_size: {$ref: "#/components/schemas/Query/properties/window_size"}
    Status:
      type: object
      properties:
        version: {type: integer, description: Of the catalog. Rises with each commit.}
        documents: {type: integer}
        source_bytes: {type: integer}
        stored_bytes: {type: integer}
        disk_bytes: {type: integer, description: "All that the database's folder takes."}
        old_segments: {type: integer, description: "Of an earlier format, which an upgrade would rewrite."}
        coordinator_cpu_seconds: {type: number}
        replicas: {type: integer, description: How many workers are to hold each segment.}
        degraded: {type: boolean, description: Whether any of the next three is above 0 or not empty.}
        degraded_segments: {type: integer, description: "With too few sound replicas, but some."}
        lost_segments: {type: integer, description: With none.}
        failing_stores:
          type: array
          items:
            type: object
            properties:
              store: {type: integer}
              rank: {type: integer, description: Of its worker.}
              answers: {type: boolean}
              bad_segments: {type: integer, description: Those that it cannot give.}
              cause: {type: string}
        workers:
          type: array
          items:
            type: object
            properties:
              rank: {type: integer}
              pid: {type: integer}
              host: {type: string}
              threads: {type: integer}
              segments: {type: integer}
              stored_bytes: {type: integer}
              copies: {type: integer, description: Of other workers' streams.}
              copied_bytes: {type: integer}
              cpu_seconds: {type: number}
              memory_bytes: {type: integer, description: Resident.}
              answers: {type: boolean, description: "If it does not, the two above are 0."}
    Check:
      type: object
      properties:
        segments: {type: integer}
        stored_bytes: {type: integer, description: Of all their replicas.}
        problems: {type: array, items: {type: string}, description: None if all is sound.}
        damaged_documents:
          type: array
          items:
            type: object
            properties:
              collection: {type: string}
              name: {type: string}
              lost: {type: boolean, description: Otherwise a repair can mend it.}
    WorkloadEntry:
      type: object
      properties:
        query: {type: string}
        occurrences: {type: integer}
        alpha: {type: number, description: Its share of all occurrences.}
        beta: {type: number, description: Nodes in path solutions for each input node.}
        gamma: {type: number, description: Nodes in the answer for each input node.}
    Placement:
      type: object
      properties:
        workers:
          type: array
          items:
            type: object
            properties:
              rank: {type: integer}
              load_before: {type: number, description: Its share of the estimated work.}
              load_after: {type: number}
              bytes_before: {type: integer}
              bytes_after: {type: integer}
        imbalance_before: {type: number}
        imbalance_after: {type: number}
        moved_segments: {type: integer}
        moved_bytes: {type: integer}
        copies: {type: integer}
        copied_bytes: {type: integer}
        split_queries: {type: integer, description: Those that run path by path somewhere.}
        read_rate: {type: number, description: Stream nodes a second.}
        join_rate: {type: number}
        send_rate: {type: number}
    Error:
      type: object
      properties:
        error:
          type: object
          properties:
            code:
              enum: [usage, bad_input, bad_query, not_found, unsupported, limit, damaged,
                     unavailable, cancelled, internal]
            message: {type: string, description: The place and the cause.}
            hint: {type: string, description: What to do. May be empty.}
