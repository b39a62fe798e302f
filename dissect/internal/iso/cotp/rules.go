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
		"A class 4 CR has no checksum, or a later TPDU has none although the two ends did not agree to do without.",
		"Give both ends the same checksum setting.")
	badParameter = rules.Define(record.Error, "cotp.bad_parameter", "RFC 905 §13.3.4",
		"A known parameter has an impossible length or value, or the terms of a CR or CC contradict each other.",
		"Mend the sender; a common slip is to send the TPDU size itself in place of its power of two.")
	unknownParameter = rules.Define(record.Note, "cotp.unknown_parameter", "RFC 905 §13.2.3",
		"A TPDU other than a CR has a parameter that ISO 8073 does not define, and that the CR and CC did not agree on. A strict receiver takes that for a protocol error.",
		"None is needed if the peer accepts it.")
	class0Number = rules.Define(record.Note, "cotp.class0_number", "RFC 905 §13.7.3",
		"A class 0 DT has a number other than zero. Some gateways drop it.",
		"Have the sender write 0x80 or 0x00 as the DT's third octet.")
	userDataTooLong = rules.Define(record.Error, "cotp.user_data_too_long", "RFC 905 §13.3.5, §13.5.5, §13.8.5",
		"More than 32 octets of user data in a CR or CC, 64 in a DR, or 16 in an ED.",
		"Send the data in DTs.")
	parameterOfClass4 = rules.Define(record.Error, "cotp.parameter_of_class4", "RFC 905 §6.17.3, §13.4.4, §13.9.4",
		"A TPDU of classes 1 to 3 has a checksum, an acknowledge time, a subsequence number or a flow control confirmation.",
		"A class 4 implementation must leave these out once a lower class is chosen.")
	irregular = rules.Define(record.Note, "cotp.irregular", "RFC 905 §6",
		"A TPDU departs from the standard in a way that receivers put up with.",
		"None is needed unless the peer is strict.")
)

// Setting up a connection.
var (
	dataBeforeConnect = rules.Define(record.Error, "cotp.data_before_connect", "RFC 905 §6.5",
		"A DT was sent on a new TCP connection before any CR and CC, or an ED before the CC.",
		"Have the sender open the transport connection first, also after it reconnects.")
	refMismatch = rules.Define(record.Error, "cotp.ref_mismatch", "RFC 905 §6.9",
		"In classes 2 to 4, a TPDU names a reference that no CR or CC assigned.",
		"The sender must address TPDUs to its peer's reference, not to its own or an old one.")
	badReference = rules.Define(record.Error, "cotp.bad_reference", "RFC 905 §6.5.4, §13.3.3",
		"Outside class 0, a CR or CC assigns reference 0 or one that is in use, or a CR names a destination reference.",
		"Have the sender take a free reference from 1 up for each connection.")
	secondRequest = rules.Define(record.Note, "cotp.second_request", "RFC 905 §6.1, §6.15",
		"A CR is sent on a network connection that already carries an open connection of class 0 or 1.",
		"Have the client send one CR on each TCP connection; it may have failed to read the CC.")
	unexpectedTPDU = rules.Define(record.Error, "cotp.unexpected_tpdu", "RFC 905 §6.7.5",
		"Outside class 0, an end goes on after its own DR or DC, sends a DC that no DR asked for, or in class 2 sends a second CC. It is a warning if an end goes on more than 5 s after its peer's DR.",
		"Mend the sender: it sends one CC, a DC only in answer to a DR, and nothing after a DR or DC.")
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
		"A flow has more open transport connections than are followed: 256, or fewer when memory is short. Old ones are forgotten, and counted in connections_unlisted.",
		"None; their TPDUs are still decoded. Raise --memory if fewer than 256 are followed.")
)

// Moving data.
var (
	sizeExceeded = rules.Define(record.Error, "cotp.size_exceeded", "RFC 905 §13.7.5",
		"A TPDU is larger than the size that was agreed, or a CR outside class 0 larger than 128 octets. It is a note if only the default of 128 octets is exceeded, which does not hold on TCP.",
		"The sender must split its TSDUs by the size in the CC, which counts the header too.")
	wrongFormat = rules.Define(record.Error, "cotp.wrong_format", "RFC 905 §13.7.1",
		"A TPDU has a type or format that the agreed class and options do not have.",
		"The sender must follow what the CC chose, not what it proposed.")
	creditExceeded = rules.Define(record.Error, "cotp.credit_exceeded", "RFC 905 §10.2.4.2, §12.2.3.6",
		"A DT lies beyond the highest window edge that the receiver granted, or beyond a lower one that its sender has confirmed.",
		"The sender must wait for an AK with more credit.")
	badNumber = rules.Define(record.Error, "cotp.bad_number", "RFC 905 §6.10",
		"In classes 1 to 3, a DT's number does not follow the one before. It is a note if the sender does not count at all.",
		"Mend the sender's numbering; it starts at 0 and counts each DT.")
	badAck = rules.Define(record.Error, "cotp.bad_ack", "RFC 905 §10.2.4.2, §11.2.3, §12.2.3.6",
		"An AK or RJ acknowledges what was never sent, or moves the window in a way that its class forbids.",
		"Mend the flow control of the end that sent it.")
	badExpedited = rules.Define(record.Error, "cotp.bad_expedited", "RFC 905 §6.11.4, §12.2.3.4, §13.8",
		"An ED is empty, lacks EOT, has the wrong number or does not wait for the last one's EA; or an EA answers no ED.",
		"Send one ED of 1 to 16 octets at a time, and wait for its EA.")
	expeditedNotNegotiated = rules.Define(record.Error, "cotp.expedited_not_negotiated", "RFC 905 §6.11, §13.8",
		"An ED was sent although expedited data was not agreed.",
		"Turn on expedited data at both ends, or do not use it.")
	retransmission = rules.Define(record.Warning, "cotp.retransmission", "RFC 1008 §8.2.5",
		"A class 4 DT or ED was seen before. A DT is not added to its TSDU again. It is a note where the capture holds each frame twice.",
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
	timerMismatch = rules.Define(record.Note, "cotp.timer_mismatch", "RFC 1008 §8.1, §8.3.1",
		"A measured timer of class 4 does not fit the round trip, or a timer that an end announced.",
		"Set the retransmission time above the round trip plus the peer's acknowledge time, and the inactivity time to many window times.")
	lateAck = rules.Define(record.Note, "cotp.late_ack", "RFC 1008 §8.3.1.1",
		"An AK came more than twice as late as its sender's announced acknowledge time, which invites retransmissions.",
		"Have that end announce the time that it really takes.")
)
