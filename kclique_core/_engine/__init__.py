"""The kernels and their parallel drivers. They work on vertex numbers and trust their input."""
