/* All that Mesa's WGL target and lavasync know of each other. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* From DllMain, when the process loads libgallium_wgl.dll. */
void lavasync_gl_attach(void); /* NOLINT(modernize-redundant-void-arg): C includes this too. */
/* Once for each process, when zink has made its device or has failed to. */
void lavasync_gl_started(int succeeded);

#ifdef __cplusplus
}
#endif
