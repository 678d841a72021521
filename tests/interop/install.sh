#!/usr/bin/env bash
# Installs the Debian packages that `make interop` needs and this machine lacks.
# With the argument "lab", only those for `make lab`.
set -euo pipefail

missing=()
[ -x /usr/lib/frr/pathd ] || missing+=(frr)
command -v ip > /dev/null || missing+=(iproute2)
if [ "${1-}" != lab ]; then
  command -v tshark > /dev/null || missing+=(tshark)
  command -v javac > /dev/null || missing+=(default-jdk-headless)
  command -v mvn > /dev/null || missing+=(maven)
fi
[ ${#missing[@]} = 0 ] && exit

if [ "$(id -u)" != 0 ] || ! command -v apt-get > /dev/null; then
  echo "make ${1-interop} needs root, and these Debian packages or their like: ${missing[*]}" >&2
  exit 1
fi
export DEBIAN_FRONTEND=noninteractive
apt-get -qq -o Acquire::Retries=3 update
apt-get -qq -o Acquire::Retries=3 install --yes --no-install-recommends "${missing[@]}" > /dev/null
