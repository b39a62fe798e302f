// Package scl reads the names of data from IEC 61850 configuration files.
package scl

// Model is what an ICD, CID or SCD file says of its devices.
type Model struct{}
