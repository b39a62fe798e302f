package dissect

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	rules proto.Rules

	gap = rules.Define(record.Warning, "tcp.gap", "",
		"Octets of the stream are missing from the capture.",
		"Capture nearer to one end, with a narrower filter or a larger buffer; mirror ports drop frames under load.")
	overlapConflict = rules.Define(record.Warning, "tcp.overlap_conflict", "",
		"Two segments that waited for reassembly give different octets for one position. The first copy is used.",
		"Look for a faulty middlebox, a damaged capture or injected segments.")
	snaplen = rules.Define(record.Warning, "capture.snaplen", "",
		"The capture kept only the start of a segment.",
		"Capture whole frames: tcpdump -s 0.")
	resync = rules.Define(record.Warning, "stream.resync", "",
		"Octets were skipped to find the next header. It is a note where the capture starts inside a PDU.",
		"If no gap comes before it, the sender wrote a wrong length or stray octets.")
	foreign = rules.Define(record.Warning, "stream.foreign", "",
		"Another protocol runs on port 102 or 1998.",
		"Check the client's port and its TLS setting; -d tcp.port==N,none ignores a port.")
	truncatedPDU = rules.Define(record.Warning, "stream.truncated_pdu", "",
		"The stream ends inside a PDU. It is a note when only the capture ends.",
		"The sender stopped halfway, or its length field promises more than it sends.")
	dataInSYN = rules.Define(record.Error, "xot.data_in_syn", "RFC 1613 §5",
		"An XOT connection has data in its SYN.",
		"Turn off TCP Fast Open for XOT.")
	heldTooMuch = rules.Define(record.Warning, "limit.waiting", "",
		"Too many octets waited for the rest of their PDUs, so one PDU is reported as partial.",
		"Raise --memory, narrow the capture with -f, or split it with --shard.")
	tooManyFlows = rules.Define(record.Warning, "limit.flows", "",
		"Too many connections were open, so the one silent for longest was ended. It is a note if that one had carried nothing.",
		"Raise --memory, narrow the capture with -f, or split it with --shard.")
)
