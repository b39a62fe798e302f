package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var rules proto.Rules

// The form of one TPDU.
var (
	malformed = rules.Define(record.Error, "cotp.malformed", "RFC 905 §13.2",
		"A TPDU's header does not parse.",
		"Check how the sender computes the length indicator and the parameter lengths.")
	badChecksum = rules.Define(record.Error, "cotp.bad_checksum", "RFC 905 §6.17",
		"A TPDU's checksum is wrong, so the receiver discards it.",
		"If all are wrong, mend the sender's checksum; if few are, look for a faulty link or gateway.")
	missingChecksum = rules.Define(record.Error, "cotp.missing_checksum", "RFC 905 §6.17",
		"A class 4 TPDU has no checksum, although the two ends agreed to use them.",
		"Give both ends the same checksum setting.")
	badParameter = rules.Define(record.Error, "cotp.bad_parameter", "RFC 905 §13.3.4",
		"A known parameter has an impossible length or value.",
		"Mend the sender; a common slip is to send the TPDU size itself in place of its power of two.")
	unknownParameter = rules.Define(record.Note, "cotp.unknown_parameter", "RFC 905 §13.2.3",
		"A TPDU other than a CR has a parameter that ISO 8073 does not define. A strict receiver takes that for a protocol error.",
		"None is needed if the peer accepts it.")
	class0Number = rules.Define(record.Note, "cotp.class0_number", "RFC 905 §13.7.3",
		"A class 0 DT has a number other than zero. Some gateways drop it.",
		"Have the sender write 0x80 or 0x00 as the DT's third octet.")
	userDataTooLong = rules.Define(record.Error, "cotp.user_data_too_long", "RFC 905 §13.3.5, §13.5.5, §13.8.5",
		"More than 32 octets of user data in a CR or CC, 64 in a DR, or 16 in an ED.",
		"Send the data in DTs.")
)

// Setting up a connection.
var (
	dataBeforeConnect = rules.Define(record.Error, "cotp.data_before_connect", "RFC 905 §6.5",
		"A DT was sent on a new TCP connection before any CR and CC.",
		"Have the sender open the transport connection first, also after it reconnects.")
	refMismatch = rules.Define(record.Error, "cotp.ref_mismatch", "RFC 905 §6.9",
		"In classes 2 to 4, a TPDU names a reference that no CR or CC assigned.",
		"The sender must address TPDUs to its peer's reference, not to its own or an old one.")
	sizeIncreased = rules.Define(record.Error, "cotp.size_increased", "RFC 905 §6.5.4",
		"A CC names a larger TPDU size than the CR did.",
		"Raise the size at the client, or have the server answer with the smaller of the two.")
	classMismatch = rules.Define(record.Error, "cotp.class_mismatch", "RFC 905 §6.5.4, table 3",
		"A CC picks a class that the CR did not allow.",
		"Have the client propose, or list as an alternative, a class that the server has.")
	optionNotProposed = rules.Define(record.Error, "cotp.option_not_proposed", "RFC 905 §6.5.4, table 4",
		"A CC turns on an option that the CR did not propose.",
		"Give both ends the same options.")
	frozenReference = rules.Define(record.Note, "cotp.frozen_reference", "RFC 1008 §8.1.4",
		"A class 4 reference was used again so soon after its release that late TPDUs of the old connection could be taken for the new one's.",
		"None is needed on a LAN. Otherwise have the sender take its references in turn, or lengthen its reference timer.")
	tooManyConnections = rules.Define(record.Note, "limit.connections", "",
		"One flow has more open transport connections than are followed. The oldest is forgotten.",
		"None; its TPDUs are still decoded.")
)

// Moving data.
var (
	sizeExceeded = rules.Define(record.Error, "cotp.size_exceeded", "RFC 905 §13.7.5",
		"A TPDU is larger than the size that was agreed. It is a note if only the default of 128 octets is exceeded, which does not hold on TCP.",
		"The sender must split its TSDUs by the size in the CC, which counts the header too.")
	wrongFormat = rules.Define(record.Error, "cotp.wrong_format", "RFC 905 §13.7.2",
		"A TPDU has a type or format that the agreed class and options do not have.",
		"The sender must follow what the CC chose, not what it proposed.")
	creditExceeded = rules.Define(record.Error, "cotp.credit_exceeded", "RFC 905 §10.2.4.2, §12.2.3.6",
		"A DT lies beyond the highest window edge that the receiver granted.",
		"The sender must wait for an AK with more credit.")
	badNumber = rules.Define(record.Error, "cotp.bad_number", "RFC 905 §6.10",
		"In class 2 with flow control, a DT's number does not follow the one before. It is a note if the sender does not count at all.",
		"Mend the sender's numbering; it starts at 0 and counts each DT.")
	expeditedNotNegotiated = rules.Define(record.Error, "cotp.expedited_not_negotiated", "RFC 905 §6.11, §13.8",
		"An ED was sent although expedited data was not agreed.",
		"Turn on expedited data at both ends, or do not use it.")
	retransmission = rules.Define(record.Warning, "cotp.retransmission", "RFC 1008 §8.2.5",
		"A class 4 DT was seen before. It is not added to its TSDU again. It is a note where the capture holds each frame twice.",
		"Look for loss on the path, or lengthen the sender's retransmission timer.")
	creditReduced = rules.Define(record.Note, "cotp.credit_reduced", "RFC 1008 §8.2",
		"The receiver took back credit that it had granted.",
		"None, unless it is frequent: then the receiver is short of buffers.")
	windowClosed = rules.Define(record.Note, "cotp.window_closed", "RFC 1008 §8.2",
		"The receiver grants no credit, so the sender must wait.",
		"If it lasts, find out why the receiving application does not read.")
	inactivityExceeded = rules.Define(record.Warning, "cotp.inactivity_exceeded", "RFC 1008 §8.1.2",
		"One end was silent for longer than the inactivity timer that its peer announced.",
		"Make the silent end's window timer a fraction of the peer's inactivity timer, or look for an outage.")
	lateAck = rules.Define(record.Note, "cotp.late_ack", "RFC 1008 §8.3.1.1",
		"An AK came more than twice as late as its sender's announced acknowledge time, which invites retransmissions.",
		"Have that end announce the time that it really takes.")
)
