// Package tcpfacts gathers what the segments of a TCP connection show of its health.
package tcpfacts

// Facts holds the evidence of one connection.
type Facts struct {
	// RoundTrip is the handshake's, in nanoseconds, or 0 if that was not captured.
	RoundTrip int64
}
