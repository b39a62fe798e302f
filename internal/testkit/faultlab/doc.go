// Package faultlab has only tests. They make faults for real, on Linux's TCP in network
// namespaces of their own, and check what the program says of its live capture.
package faultlab
