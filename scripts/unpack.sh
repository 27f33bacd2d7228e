#!/usr/bin/env bash
# unpack.sh NAME...: lays out each subproject as Meson would from its wrap: source, overlay, patches.
# A wrap with debian_members gets only the archive's files that match those patterns.
source "$(dirname "$0")/common.sh"
files=$root/subprojects/packagefiles

for name; do
  target=$(source_of "$name")
  key=$(step source-key "$name")
  [[ $(cat "$target/.key" 2>/dev/null) != "$key" ]] || continue

  archive=$(step download "$name")
  say "Unpacking $(basename "$target")"
  rm -rf "$target.partial"
  into=$target.partial/$(wrap "$name" debian_as)
  mkdir -p "$into"
  read -ra members <<<"$(wrap "$name" debian_members)"
  tar xf "$archive" -C "$into" --strip-components=1 --no-same-owner --touch --wildcards "${members[@]}"
  [[ -z $(wrap "$name" patch_directory) ]] || cp -r "$files/$name/." "$target.partial/"
  for diff in $(wrap "$name" diff_files | tr , ' '); do
    patch -d "$target.partial" -p1 --quiet --fuzz=0 <"$files/$diff"
  done
  if [[ -d $target ]]; then
    # Files that stay the same keep their times, so a changed patch rebuilds only what it touches.
    rsync --recursive --links --perms --checksum --delete "$target.partial/" "$target"
    rm -rf "$target.partial"
  else
    mv "$target.partial" "$target"
  fi
  echo "$key" >"$target/.key"
done
