# How a Redis key expires. Each word has a key of its own.
#
#   teacherd socket examples/redis.yaml --target 127.0.0.1:6379

name: redis
unit: 100ms
max_delay: 4          # units; beyond the longest life below
request_reply: true   # Redis answers each command once, and never speaks first

inputs:
  SET: "SET oneclock:${id} v PX ${ms:2}\r\n"
  PEXPIRE: "PEXPIRE oneclock:${id} ${ms:3}\r\n"
  GET: "GET oneclock:${id}\r\n"
  PERSIST: "PERSIST oneclock:${id}\r\n"

outputs:
  OK: {text: "+OK\r\n"}
  "1": {text: ":1\r\n"}
  "0": {text: ":0\r\n"}
  value: {text: "$1\r\nv\r\n"}
  nil: {text: "$-1\r\n"}

cleanup: "DEL oneclock:${id}\r\n"
