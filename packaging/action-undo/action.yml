---
name: Uninstall lavasync when the job ends
description: A part of lavasync's action, which as a composite action can have no post step of its own.
runs:
  using: node24
  main: main.js
  post: post.js
