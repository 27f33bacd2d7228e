#!/usr/bin/env bash
# download.sh NAME: puts the archive that subprojects/NAME.wrap pins into the cache, and prints its path.
#
# Downloads come from the system's Debian mirror. The wrap's debian_* keys say what to take:
#   debian_source  a source archive in the pool; debian_hash is its SHA-256.
#   debian_binary  PACKAGE/SUITE, of which debian_folder and the copyright file are used; debian_hash covers those
#                  files, so a new Debian revision of the same upstream version still matches.
source "$(dirname "$0")/common.sh"
name=$1
hash=$(wrap "$name" debian_hash)
archive=$cache/downloads/$name-${hash:0:16}.tar

mirror() {
  # shellcheck disable=SC2016 # apt expands this itself.
  apt-get indextargets --no-release-info --format '$(REPO_URI)' 'Release: bookworm' | sed -n '1s|/$||p' | grep . ||
    die "apt has no bookworm source to download from"
}

download_source() {
  local from
  from=$(mirror)/pool/main/$(wrap "$name" debian_source)
  quietly /usr/lib/apt/apt-helper download-file "$from" "$work/archive" "SHA256:$hash"
}

# Other suites are reached with a private apt state, which leaves the system's alone.
download_binary() {
  local package suite state from found
  IFS=/ read -r package suite < <(wrap "$name" debian_binary)
  state=$cache/apt/$suite
  from=$(mirror)
  mkdir -p "$state/lists/partial"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $from $suite main" >"$state/sources.list"
  local apt=(apt-get -o Dir::Etc::sourceparts=/dev/null -o "Dir::Etc::sourcelist=$state/sources.list"
    -o "Dir::State::lists=$state/lists" -o "Dir::Cache=$state" -o Dir::State::status=/dev/null
    -o Acquire::Languages=none)
  cd "$work"
  quietly "${apt[@]}" update
  quietly "${apt[@]}" download "$package"
  dpkg-deb -x ./*.deb unpacked
  mv "unpacked/$(wrap "$name" debian_folder)" "$name"
  cp "unpacked/usr/share/doc/$package/copyright" "$name/"
  found=$(cd "$name" && find . -type f -print0 | LC_ALL=C sort -z | xargs -0 sha256sum | sha256sum)
  [[ ${found%% *} == "$hash" ]] || die "$package has checksum ${found%% *}, but subprojects/$name.wrap pins $hash"
  tar cf archive "$name"
}

lock downloads
if [[ ! -f $archive ]]; then
  say "Downloading $(wrap "$name" directory)"
  work=$cache/downloads/partial
  rm -rf "$work"
  mkdir -p "$work"
  if [[ -n $(wrap "$name" debian_source) ]]; then download_source; else download_binary; fi
  mv "$work/archive" "$archive"
  rm -rf "$work"
fi
echo "$archive"
