# What a thousand rounds of making and destroying leave behind.
topics += files()
