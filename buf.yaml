version: v2
modules:
  - path: proto
lint:
  use:
    - STANDARD
    - COMMENT_SERVICE
    - COMMENT_RPC
    - COMMENT_MESSAGE
  except:
    # The services are named Teacher and Learner, as in the literature.
    - SERVICE_SUFFIX
breaking:
  use:
    - FILE
