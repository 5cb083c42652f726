package wording

// Release is the version of Nashbook, for results and the kernel to record.
const Release = "0.2.0"
