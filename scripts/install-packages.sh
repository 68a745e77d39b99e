#!/bin/sh
# Installs those of the named Debian packages that this machine lacks.
set -eu

if ! command -v apt-get >/dev/null; then
	echo "There is no apt-get here. Tests are skipped unless you install the like of: $*" >&2
	exit 0
fi

missing=
for package; do
	if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
		missing="$missing $package"
	fi
done
[ -n "$missing" ] || exit 0

echo "Installing$missing" >&2
as_root=env
[ "$(id -u)" = 0 ] || as_root="sudo env"
apt="$as_root DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=3 -o DPkg::Lock::Timeout=120"
$apt update
# shellcheck disable=SC2086 # one word for each package
$apt install -y --no-install-recommends $missing >/dev/null
