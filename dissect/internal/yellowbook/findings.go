package yellowbook

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	rules proto.Rules

	malformed = rules.Define(record.Error, "yellowbook.malformed", "IEN 153 §4.2, §4.3",
		"A letter does not parse. It still gets its record, with the parameters before the fault.",
		"Check that the sender pushes each letter on its own: TCP joins letters that are written too close together.")
	firstNotConnect = rules.Define(record.Error, "yellowbook.first_not_connect", "IEN 153 §4.4.1",
		"The caller's first letter is not a CONNECT.",
		"The caller uses plain TCP, or another protocol runs on this port.")
	firstNotAccept = rules.Define(record.Error, "yellowbook.first_not_accept", "IEN 153 §4.4.2",
		"The called end's first letter is neither an ACCEPT nor a DISCONNECT.",
		"The called end must answer the CONNECT before it sends anything else.")
	unexpectedCommand = rules.Define(record.Error, "yellowbook.unexpected_command", "IEN 153 §4.4",
		"A CONNECT or ACCEPT comes a second time or from the wrong end, a RESET comes before the ACCEPT or while the sender's last is unanswered, or a command follows the sender's DISCONNECT.",
		"The sender has lost track of the connection's state, or does not wait for its answers.")
	dataAfterDisconnect = rules.Define(record.Error, "yellowbook.data_after_disconnect", "IEN 153 §4.4.3",
		"An end sends data after its own DISCONNECT. The receiver never passes it on. It is a warning if the data comes more than 5 s after the peer's DISCONNECT.",
		"The sender must send or flush its queued data before it disconnects.")
	resetUnanswered = rules.Define(record.Error, "yellowbook.reset_unanswered", "IEN 153 §4.4.7",
		"The connection closes with a RESET that was answered by neither a RESET nor a DISCONNECT. It is a warning if its receiver sends data more than 5 s later, and no answer.",
		"The receiver does not implement RESET. Its peer discards all data while it waits.")
	badQualifier = rules.Define(record.Error, "yellowbook.bad_qualifier", "IEN 153 §4.4.8",
		"The qualifier of an ADDRESS command is not 0, 1 or 2.",
		"Mend the sender, or do without ADDRESS.")
	unusualParameter = rules.Define(record.Note, "yellowbook.unusual_parameter", "IEN 153 §4.3, §4.4",
		"An address has no TCP component, or an address or a text has characters beyond IA5.",
		"None is needed if the peer understands it. A TCP component is /NET+HOST+PORT/, in octal.")
	unusualClose = rules.Define(record.Note, "yellowbook.unusual_close", "IEN 153 §4.4.3",
		"An open connection is closed with no DISCONNECT, or a refusal is followed by a FIN in place of a TCP reset.",
		"Have that end send a DISCONNECT, so that its peer can tell the end from a failure.")
	notUrgent = rules.Define(record.Note, "yellowbook.not_urgent", "IEN 153 §4.4.3, §4.4.6, §4.4.7",
		"A DISCONNECT, RESET or EXPEDITED command is sent without TCP's urgent pointer, so it waits behind earlier data.",
		"Send these commands as urgent data, and check that no firewall clears URG.")
	addressUsed = rules.Define(record.Note, "yellowbook.address_used", "IEN 153 §4.4.8",
		"The ADDRESS command is used, which the specification advises against.",
		"None is needed if both ends and all gateways implement it.")
)
