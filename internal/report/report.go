// Package report sums up the flows of a whole capture: its problems, its
// devices and what was changed on them. It knows no output format.
package report

// Role is what a device is in its flows.
type Role uint8

// The roles. Both is the other two together.
const (
	Client Role = 1 << iota
	Server
	Both = Client | Server
)

var roleNames = []string{Client: "client", Server: "server", Both: "both"}

func (r Role) String() string { return roleNames[r] }
