// Package tags reads lists that give names to S7 addresses.
package tags

// List holds the tags of one file.
type List struct{}
