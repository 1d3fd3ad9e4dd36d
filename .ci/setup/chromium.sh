#!/usr/bin/env bash
# Installs the browser in which the HTML report is tested.
set -euo pipefail

if ! command -v chromium > /dev/null; then
  if [ "$(id -u)" = 0 ]; then root=(env); else root=(sudo); fi
  "${root[@]}" apt-get update -qq
  "${root[@]}" DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends chromium > /dev/null
fi
chromium --version
