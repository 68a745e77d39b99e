# When nginx hangs up on a slow or an idle client. nginx.conf, beside this file,
# gives it a header timeout of 2 units and a keep-alive timeout of 3.
#
#   nginx -p "$(mktemp -d)" -e stderr -c "$PWD/examples/nginx.conf"
#   teacherd socket examples/nginx.yaml --target 127.0.0.1:8080

name: nginx
unit: 200ms
max_delay: 4   # units; beyond both timeouts

inputs:
  CONNECT: {event: connect, silent: true}
  PARTIAL: "GET / HTTP/1.1\r\n"
  FINISH: "Host: localhost\r\n\r\n"
  REQUEST: "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"

outputs:
  "204": '(?s)HTTP/1\.1 204 .*?\r\n\r\n'
  "400": '(?s)HTTP/1\.1 400 .*?</html>\r\n'
