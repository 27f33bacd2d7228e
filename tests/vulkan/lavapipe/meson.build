# Wrong results and crashes of lavapipe's, and what the device says of itself.
topics += files()
