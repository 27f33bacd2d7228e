// An action must have a main step. The work is in post.js.
