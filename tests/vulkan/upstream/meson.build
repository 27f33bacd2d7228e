# Faults of our Mesa that its later releases mend.
topics += files()
