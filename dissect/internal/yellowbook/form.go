package yellowbook

import (
	"slices"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// checkParameters checks the values in a command that parses. scratch is room to join fragments in.
func (l *letter) checkParameters(out *proto.Out, scratch []byte) {
	for _, role := range layouts[l.kind] {
		value := l.parameters[role].appendTo(scratch)
		switch {
		case len(value) == 0 || role == reason || role == expeditedData:
		case role == qualifier:
			if int(value[0]) >= len(qualifierNames) {
				out.Report(badQualifier, "ADDRESS with the qualifier %d, but there are only 0, 1 and 2", value[0])
			}
		case slices.ContainsFunc(value, isBeyondIA5):
			out.Report(unusualParameter, "the parameter %q of this %v has characters beyond IA5", parameterFields[role].Name, l.kind)
		case role.isAddress() && !hasTCPComponent(value):
			out.Report(unusualParameter, "the parameter %q of this %v has no TCP component, /NET+HOST+PORT/ in octal", parameterFields[role].Name, l.kind)
		}
	}
}

func hasTCPComponent(address []byte) bool {
	_, found := findTCPAddress(address)
	return found
}
