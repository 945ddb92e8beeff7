"""The programs and libraries that kclique is measured against."""
