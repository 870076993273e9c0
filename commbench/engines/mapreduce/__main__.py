"""What Bridge.java runs. Classes of `__main__` could not be pickled, so they are in `task`."""

from commbench.engines.mapreduce.task import main

if __name__ == "__main__":
    main()
