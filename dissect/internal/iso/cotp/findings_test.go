package cotp_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/iso/cotp"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// fault is traffic that raises one finding and no other, and a near miss that raises none.
type fault struct {
	id, variant string
	on          []carrier
	script      func(l link, faulty bool)
}

func pick[T any](faulty bool, wrong, right T) T {
	if faulty {
		return wrong
	}
	return right
}

var formFaults = []fault{
	{"cotp.malformed", "indicator past the end", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.client([]byte{pick[byte](faulty, 40, 4)}, dt(0, true)[1:], filler(2))
		l.data(1, true, 2)
	}},
	{"cotp.malformed", "unknown code", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.server(traffic.Numbered(pick[byte](faulty, 0x98, 0x68), clientRef, 0, false))
		l.data(0, true, 2)
	}},
	{"cotp.malformed", "parameter past the end", everywhere, func(l link, faulty bool) {
		l.request(class4, []byte{0xc2, pick[byte](faulty, 3, 2), 1, 2})
		l.confirm(class4)
		l.data(0, true, 2)
	}},
	{"cotp.bad_checksum", "DT, then its retransmission", everywhere, func(l link, faulty bool) {
		l.connectChecked()
		if faulty {
			l.client(spoil(traffic.Checksummed(dt(0, true), 'x')))
		}
		l.client(traffic.Checksummed(dt(0, true), 'x'))
	}},
	{"cotp.bad_checksum", "CC, then data", everywhere, func(l link, faulty bool) {
		l.client(traffic.Checksummed(traffic.CR(clientRef, 8, class4)))
		confirm := traffic.Checksummed(traffic.CC(clientRef, serverRef, 8, class4))
		l.server(pick(faulty, spoil(slices.Clone(confirm)), confirm))
		l.client(traffic.Checksummed(dt(0, true), 'x'))
	}},
	{"cotp.missing_checksum", "", everywhere, func(l link, faulty bool) {
		l.connectChecked()
		for number := range 2 {
			l.client(pick(faulty, dt(number, true), traffic.Checksummed(dt(number, true))))
		}
	}},
	{"cotp.bad_parameter", "value", everywhere, func(l link, faulty bool) { l.request(class4, size(pick[byte](faulty, 6, 7))) }},
	{"cotp.bad_parameter", "length", everywhere, func(l link, faulty bool) { l.request(class4, traffic.Param(0x85, filler(pick(faulty, 3, 2))...)) }},
	{"cotp.bad_parameter", "class", circuits, func(l link, faulty bool) { l.request(pick[byte](faulty, 0x50, class4)) }},
	{"cotp.unknown_parameter", "", everywhere, func(l link, faulty bool) {
		l.request(class4, traffic.Param(0xd1, 1))
		l.confirm(class4, traffic.Param(pick[byte](faulty, 0xd2, 0xd1), 1))
	}},
	{"cotp.class0_number", "", circuits, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, class0, class1))
		l.client(traffic.Hex("02 f0 80 78"))
		l.client(traffic.Hex("02 f0 81 78"))
	}},
	{"cotp.user_data_too_long", "CR", circuits, func(l link, faulty bool) {
		l.client(traffic.CR(clientRef, 0, pick[byte](faulty, class2, class0)), filler(33))
	}},
	{"cotp.user_data_too_long", "DR", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.server(traffic.DR(clientRef, serverRef, 128), filler(pick(faulty, 65, 64)))
	}},
	{"cotp.user_data_too_long", "ED", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.client(traffic.Numbered(codeED, serverRef, 0, true), filler(pick(faulty, 17, 16)))
	}},
	{"cotp.missing_checksum", "CR", everywhere, func(l link, faulty bool) {
		request := traffic.CR(clientRef, 8, class4)
		l.every(time.Second, 2, func() { l.client(pick(faulty, request, traffic.Checksummed(request))) })
	}},
	{"cotp.missing_checksum", "CC", everywhere, func(l link, faulty bool) {
		l.request(class4, options(pick[byte](faulty, 0, noChecksum)))
		l.confirm(class4)
	}},
	{"cotp.bad_parameter", "reserved options", circuits, func(l link, faulty bool) { l.request(pick[byte](faulty, class2, class0) | 0x04) }},
	{"cotp.bad_parameter", "version", circuits, func(l link, faulty bool) { l.request(class2, traffic.Param(0xc4, pick[byte](faulty, 2, 1))) }},
	{"cotp.bad_parameter", "size beyond ISO's", datagrams, func(l link, faulty bool) { l.request(class4, size(pick[byte](faulty, 14, 13))) }},
	{"cotp.bad_parameter", "alternative", circuits, func(l link, faulty bool) {
		l.request(class2, traffic.Param(0xc7, pick[byte](faulty, class1, class0)))
	}},
	{"cotp.bad_parameter", "higher alternative", circuits, func(l link, faulty bool) {
		l.request(class3, traffic.Param(0xc7, pick[byte](faulty, class4, class3)))
	}},
	{"cotp.bad_parameter", "expedited data without flow control", []carrier{x25}, func(l link, faulty bool) {
		l.request(class2|noFlowControl, options(pick[byte](faulty, expedited, 0)))
	}},
	{"cotp.size_exceeded", "CR", circuits, func(l link, faulty bool) { l.request(class2, traffic.Param(0xc2, filler(pick(faulty, 120, 119))...)) }},
	{"cotp.parameter_of_class4", "AK", circuits, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, class2, class4))
		l.server(traffic.AK(clientRef, 0, 8, subsequence(0)))
	}},
	{"cotp.parameter_of_class4", "CC", circuits, func(l link, faulty bool) {
		l.request(class4)
		l.confirm(pick[byte](faulty, class2, class4), traffic.Param(0x85, 0, 100))
	}},
	{"cotp.irregular", "credit in class 1", circuits, func(l link, faulty bool) {
		l.client(traffic.CR(clientRef, pick[byte](faulty, 8, 0), class1))
	}},
	{"cotp.irregular", "empty DT", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.data(0, !faulty, 0)
	}},
}

var setUpFaults = []fault{
	{"cotp.data_before_connect", "no CR", []carrier{tcp}, func(l link, faulty bool) {
		if !faulty {
			l.conn.Client.Send(traffic.TPKT(traffic.CR(1, 0, class0)))
			l.confirm(class0)
		}
		l.client(traffic.DT0(filler(1)))
		l.server(traffic.DT0(filler(1)))
	}},
	{"cotp.data_before_connect", "no CC", []carrier{tcp}, func(l link, faulty bool) {
		l.request(class0)
		if !faulty {
			l.confirm(class0)
		}
		l.client(traffic.DT0(filler(1)))
	}},
	{"cotp.data_before_connect", "ED", []carrier{tcp}, func(l link, faulty bool) {
		l.request(class0, options(expedited))
		if !faulty {
			l.confirm(class0, options(expedited))
		}
		l.client(traffic.Hex("02 10 80 78"))
	}},
	{"cotp.irregular", "CC with no CR", []carrier{tcp}, func(l link, faulty bool) { l.confirm(pick[byte](faulty, class2, class4)) }},
	{"cotp.unexpected_tpdu", "second CC", circuits, func(l link, faulty bool) {
		class := pick[byte](faulty, class2, class4)
		l.connect(class)
		l.server(traffic.CC(clientRef, serverRef+1, 8, class))
		l.client(traffic.DR(serverRef+1, clientRef, 0))
	}},
	{"cotp.ref_mismatch", "DTs, then a right one", circuits, func(l link, faulty bool) {
		l.connect(class2)
		for number := range 2 {
			l.client(traffic.Numbered(codeDT, pick(faulty, clientRef, serverRef), number, true))
		}
		l.data(2, true, 1)
	}},
	{"cotp.ref_mismatch", "refusal", circuits, func(l link, faulty bool) {
		l.request(class2)
		l.server(traffic.DR(pick(faulty, 0x99, 0), 0, 3))
	}},
	{"cotp.ref_mismatch", "CC", circuits, func(l link, faulty bool) {
		class := pick[byte](faulty, class2, class0)
		l.request(class)
		l.server(traffic.CC(0x99, serverRef, 1, class))
	}},
	{"cotp.size_increased", "", everywhere, func(l link, faulty bool) {
		l.request(class4, size(9))
		l.confirm(class4, size(pick[byte](faulty, 10, 9)))
		l.data(0, true, pick(faulty, 1000, 500))
	}},
	{"cotp.class_mismatch", "not offered", circuits, func(l link, faulty bool) {
		l.request(class4, traffic.Param(0xc7, pick[byte](faulty, class2, class1)))
		l.confirm(class0)
		l.client(pick(faulty, dt(0, true), traffic.DT0(nil)))
	}},
	{"cotp.class_mismatch", "higher", circuits, func(l link, faulty bool) {
		l.request(class3)
		l.confirm(pick[byte](faulty, class4, class2))
	}},
	{"cotp.option_not_proposed", "no checksums", everywhere, func(l link, faulty bool) {
		l.request(class4, options(pick[byte](faulty, 0, 2)))
		l.confirm(class4, options(2))
	}},
	{"cotp.option_not_proposed", "expedited data", circuits, func(l link, faulty bool) {
		l.request(class2, pick(faulty, options(0), nil))
		l.confirm(class2, options(1))
	}},
	{"cotp.option_not_proposed", "extended formats", everywhere, func(l link, faulty bool) {
		l.request(pick[byte](faulty, class4, class4|extended))
		l.confirm(pick[byte](faulty, class4|extended, class4))
		l.data(0, true, 1)
	}},
	{"cotp.frozen_reference", "", []carrier{tcp, x25, clnp}, func(l link, faulty bool) {
		l.connect(class4)
		l.disconnect()
		l.Wait(pick(faulty, 900*time.Millisecond, time.Second))
		l.request(class4)
	}},
	{"limit.connections", "", []carrier{tcp}, func(l link, faulty bool) {
		for ref := range pick(faulty, 257, 256) {
			l.client(traffic.CR(ref+1, 0, class2))
		}
	}},
	{"cotp.bad_reference", "zero", circuits, func(l link, faulty bool) { l.client(traffic.CR(0, 8, pick[byte](faulty, class2, class0))) }},
	{"cotp.bad_reference", "destination in a CR", circuits, func(l link, faulty bool) {
		l.client(traffic.TPDU([]byte{codeCR, 0, pick[byte](faulty, 5, 0), 0, clientRef, class2}))
	}},
	{"cotp.bad_reference", "in use", circuits, func(l link, faulty bool) {
		l.connect(class2)
		if !faulty {
			l.disconnect()
		}
		l.client(traffic.CR(1, 8, class2))
		l.server(traffic.CC(1, serverRef, 8, class2))
	}},
	{"cotp.second_request", "", circuits, func(l link, faulty bool) {
		l.request(class0)
		l.server(pick(faulty, traffic.CC(clientRef, serverRef, 0, class0), traffic.DR(clientRef, 0, 3)))
		l.request(class0)
	}},
	{"cotp.size_increased", "above the default", []carrier{x25, clnp}, func(l link, faulty bool) {
		l.request(class4)
		l.confirm(class4, size(pick[byte](faulty, 8, 7)))
	}},
	{"cotp.option_not_proposed", "receipts", circuits, func(l link, faulty bool) {
		l.request(class1, options(pick[byte](faulty, 0, 4)))
		l.confirm(class1, options(4))
	}},
}

var transferFaults = []fault{
	{"cotp.size_exceeded", "agreed", everywhere, func(l link, faulty bool) {
		l.request(class4, size(10))
		l.confirm(class4, size(7))
		l.data(0, true, pick(faulty, 124, 123))
	}},
	{"cotp.size_exceeded", "default", []carrier{x25, clnp}, func(l link, faulty bool) {
		l.connect(class4)
		l.data(0, true, pick(faulty, 124, 123))
	}},
	{"cotp.wrong_format", "AK in class 0", circuits, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, class0, class1))
		l.acknowledge(0, 15)
	}},
	{"cotp.wrong_format", "normal for extended", everywhere, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, class4|extended, class4))
		l.data(0, true, 1)
		l.data(1, true, 1)
	}},
	{"cotp.credit_exceeded", "past the wrap", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		for number := range 124 {
			l.data(number, true, 1)
			l.acknowledge(number+1, 8)
		}
		for number := range pick(faulty, 10, 8) {
			l.data((124+number)%128, true, 1)
		}
	}},
	{"cotp.credit_exceeded", "by a leap", circuits, func(l link, faulty bool) {
		l.connect(class2 | extended)
		l.server(traffic.ExtendedAK(clientRef, 0, 300))
		l.client(traffic.Extended(codeDT, serverRef, pick(faulty, 300, 0), true))
	}},
	{"cotp.size_exceeded", "DR", everywhere, func(l link, faulty bool) {
		l.connect(class4, size(7))
		l.client(traffic.TPDU([]byte{codeDR, 0, serverRef, 0, clientRef, 128}, traffic.Param(0xe0, filler(pick(faulty, 120, 119))...)))
	}},
	{"cotp.irregular", "subsequence with more credit", circuits, func(l link, faulty bool) {
		l.connect(class4)
		l.acknowledge(0, 8)
		l.server(traffic.AK(clientRef, 0, 9, subsequence(pick[byte](faulty, 1, 0))))
	}},
	{"cotp.bad_number", "", circuits, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, class2, class2|noFlowControl))
		for _, number := range []int{0, 2, 3, 5} {
			l.data(number, true, 1)
		}
	}},
	{"cotp.expedited_not_negotiated", "declined", everywhere, func(l link, faulty bool) {
		l.request(class4)
		l.confirm(class4, options(pick[byte](faulty, noChecksum, noChecksum|expedited)))
		l.server(traffic.Numbered(codeED, clientRef, 0, true), filler(1))
	}},
	{"cotp.expedited_not_negotiated", "class 0", []carrier{tcp}, func(l link, faulty bool) {
		l.connect(class0, pick(faulty, nil, options(1)))
		l.client(traffic.Hex("02 10 80 78"))
	}},
	{"cotp.retransmission", "", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.data(1, true, 1)
		l.data(pick(faulty, 1, 0), true, 1)
	}},
	{"cotp.retransmission", "joined late", datagrams, func(l link, faulty bool) {
		l.data(50, true, 1)
		l.data(pick(faulty, 50, 49), true, 1)
	}},
	{"cotp.credit_reduced", "", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.data(0, true, 1)
		l.acknowledge(1, pick[byte](faulty, 6, 7))
		l.data(1, true, 1)
	}},
	{"cotp.window_closed", "", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		for number := range 8 {
			l.data(number, true, 1)
		}
		l.acknowledge(8, pick[byte](faulty, 0, 1))
		l.acknowledge(8, pick[byte](faulty, 0, 1))
	}},
	{"cotp.inactivity_exceeded", "speaks again", everywhere, func(l link, faulty bool) {
		l.connect(class4, inactivity(10*time.Second))
		l.Wait(pick(faulty, 11*time.Second, 9*time.Second))
		l.data(0, true, 1)
		l.acknowledge(1, 8)
	}},
	{"cotp.inactivity_exceeded", "is given up", everywhere, func(l link, faulty bool) {
		l.request(class4, inactivity(10*time.Second))
		l.confirm(class4)
		l.Wait(pick(faulty, 11*time.Second, 9*time.Second))
		l.client(traffic.DR(serverRef, clientRef, 0))
	}},
	{"cotp.late_ack", "", everywhere, func(l link, faulty bool) {
		l.connect(class4, traffic.Param(0x85, 0, 100))
		l.data(0, true, 1)
		l.Wait(pick(faulty, 210*time.Millisecond, 190*time.Millisecond))
		l.acknowledge(1, 8)
	}},
	{"cotp.size_exceeded", "proposed, with none in the CC", datagrams, func(l link, faulty bool) {
		l.request(class4, size(7))
		l.confirm(class4)
		l.data(0, true, pick(faulty, 124, 123))
	}},
	{"cotp.wrong_format", "RJ", circuits, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, class4, class3))
		l.server(traffic.Numbered(codeRJ|8, clientRef, 0, false))
	}},
	{"cotp.wrong_format", "AK without flow control", circuits, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, class2|noFlowControl, class2))
		l.acknowledge(0, 8)
	}},
	{"cotp.bad_number", "class 3", circuits, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, class3, class4))
		l.data(1, true, 1)
		l.data(3, true, 1)
	}},
	{"cotp.bad_ack", "beyond the data", circuits, func(l link, faulty bool) {
		l.connect(class2)
		l.data(0, true, 1)
		l.acknowledge(pick(faulty, 2, 1), 8)
	}},
	{"cotp.bad_ack", "a lower number", circuits, func(l link, faulty bool) {
		l.connect(class2)
		l.data(0, true, 1)
		l.acknowledge(1, 8)
		l.acknowledge(pick(faulty, 0, 1), 9)
	}},
	{"cotp.bad_ack", "credit taken back", circuits, func(l link, faulty bool) {
		l.connect(class2)
		l.data(0, true, 1)
		l.acknowledge(1, pick[byte](faulty, 6, 7))
	}},
	{"cotp.bad_ack", "subsequence", circuits, func(l link, faulty bool) {
		l.connect(class4)
		l.data(0, true, 1)
		l.server(traffic.AK(clientRef, 1, 8, subsequence(pick[byte](faulty, 1, 0))))
	}},
	{"cotp.bad_ack", "confirmation", circuits, func(l link, faulty bool) {
		l.connect(class4)
		l.client(traffic.AK(serverRef, 0, 8, traffic.Param(0x8c, 0, 0, 0, pick[byte](faulty, 1, 0), 0, 0, 0, 8)))
	}},
	{"cotp.inactivity_exceeded", "its peer goes on", everywhere, func(l link, faulty bool) {
		l.request(class4, inactivity(10*time.Second))
		l.confirm(class4)
		l.every(time.Second, pick(faulty, 20, 9), l.keepAlive)
	}},
	{"cotp.timer_mismatch", "W near the inactivity time", everywhere, func(l link, faulty bool) {
		l.request(class4)
		l.confirm(class4, inactivity(10*time.Second))
		l.every(pick(faulty, 6*time.Second, 4*time.Second), 3, l.bothKeepAlive)
	}},
}

var expeditedFaults = []fault{
	{"cotp.bad_expedited", "empty", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.client(traffic.Numbered(codeED, serverRef, 0, true), filler(pick(faulty, 0, 1)))
	}},
	{"cotp.bad_expedited", "no EOT", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.client(traffic.Numbered(codeED, serverRef, 0, !faulty), filler(1))
	}},
	{"cotp.bad_expedited", "two at once", circuits, func(l link, faulty bool) {
		l.connect(class2)
		l.expedite(0)
		if !faulty {
			l.acknowledgeExpedited(7)
		}
		l.expedite(0)
	}},
	{"cotp.bad_expedited", "two at once, or an EA that the capture missed", datagrams, func(l link, faulty bool) {
		l.connect(class4)
		l.expedite(0)
		l.expedite(1)
		l.acknowledgeExpedited(pick(faulty, 0, 1))
	}},
	{"cotp.bad_expedited", "two at once where TCP needs no EA", []carrier{tcp}, func(l link, faulty bool) {
		l.connect(class2|noFlowControl, options(pick[byte](faulty, 0x20, 0)|expedited))
		l.expedite(0)
		l.expedite(1)
	}},
	{"cotp.bad_expedited", "number", circuits, func(l link, faulty bool) {
		l.connect(class4)
		l.expedite(pick(faulty, 1, 0))
	}},
	{"cotp.bad_expedited", "EA for no ED", circuits, func(l link, faulty bool) {
		l.connect(class3)
		l.expedite(4)
		l.acknowledgeExpedited(pick(faulty, 5, 4))
	}},
	{"cotp.bad_expedited", "one number twice", circuits, func(l link, faulty bool) {
		l.connect(class3)
		l.expedite(4)
		l.acknowledgeExpedited(4)
		l.expedite(pick(faulty, 4, 9))
	}},
	{"cotp.retransmission", "ED", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.expedite(0)
		l.acknowledgeExpedited(0)
		l.Wait(time.Second)
		l.expedite(pick(faulty, 0, 1))
	}},
	{"cotp.irregular", "DT before the EA", everywhere, func(l link, faulty bool) {
		l.connect(class4)
		l.expedite(0)
		if !faulty {
			l.acknowledgeExpedited(0)
		}
		l.data(0, true, 1)
		l.data(1, true, 1)
	}},
}

var releaseFaults = []fault{
	{"cotp.unexpected_tpdu", "DT after the DR", circuits, func(l link, faulty bool) {
		l.connect(class2)
		if faulty {
			l.client(traffic.DR(serverRef, clientRef, 128))
		} else {
			l.server(traffic.DR(clientRef, serverRef, 128))
		}
		l.data(0, true, 1)
	}},
	{"cotp.unexpected_tpdu", "DC", circuits, func(l link, faulty bool) {
		l.connect(class2)
		if !faulty {
			l.client(traffic.DR(serverRef, clientRef, 128))
		}
		l.server(traffic.DC(clientRef, serverRef))
	}},
	{"cotp.unexpected_tpdu", "DT after the DC", circuits, func(l link, faulty bool) {
		l.connect(class2)
		l.server(traffic.DR(clientRef, serverRef, 128))
		l.data(0, true, 1)
		l.client(traffic.DC(serverRef, clientRef))
		if faulty {
			l.data(1, true, 1)
		}
	}},
	{"cotp.unexpected_tpdu", "DT long after the peer's DR", circuits, func(l link, faulty bool) {
		l.connect(class2)
		l.server(traffic.DR(clientRef, serverRef, 128))
		l.Wait(pick(faulty, time.Minute, time.Second))
		l.data(0, true, 1)
	}},
	{"cotp.irregular", "no DC", []carrier{tcp}, func(l link, faulty bool) {
		l.connect(class2)
		l.client(traffic.DR(serverRef, clientRef, 128))
		pick(faulty, l.conn.Server, l.conn.Client).Close()
	}},
	{"cotp.ref_mismatch", "source of a DR", circuits, func(l link, faulty bool) {
		l.connect(class2)
		l.client(traffic.DR(serverRef, pick(faulty, 0x99, clientRef), 128))
	}},
	{"cotp.irregular", "refusal with a reference", circuits, func(l link, faulty bool) {
		l.request(class2)
		l.server(traffic.DR(clientRef, pick(faulty, serverRef, 0), 3))
	}},
	{"cotp.irregular", "DR before the CC", circuits, func(l link, faulty bool) {
		l.request(pick[byte](faulty, class2, class4))
		l.client(traffic.DR(0, clientRef, 0))
	}},
	{"cotp.irregular", "ER with no quote", circuits, func(l link, faulty bool) {
		l.connect(class0)
		l.server(traffic.ER(clientRef, 2, pick(faulty, nil, traffic.Param(0xc1, 2, 0x30))))
	}},
}

var rfc983Faults = []fault{
	{"rfc983.missing_address", "", []carrier{version1}, func(l link, faulty bool) {
		l.request(class4, calling983, pick(faulty, traffic.Param(0xc2, 1, 2), called983), options(0))
	}},
	{"rfc983.missing_expedited_address", "", []carrier{version1}, func(l link, faulty bool) {
		l.request(class4, calling983, called983, pick(faulty, nil, options(0)))
	}},
	{"rfc983.expedited_port_mismatch", "", []carrier{version1}, func(l link, faulty bool) {
		l.connectExpedited(pick(faulty, "192.0.2.20:6002", "192.0.2.20:6001"))
	}},
	{"rfc983.expedited_port_mismatch", "the CC is captured first", []carrier{version1}, func(l link, faulty bool) {
		l.request(class4, tsap983(0xc1, "192.0.2.10:4100", "192.0.2.10:5001"), called983)
		l.server(traffic.CC(0, 0, 0, class4, tsap983(0xc2, "192.0.2.20:3", "192.0.2.20:6001")))
		l.Dial(pick(faulty, "192.0.2.20:6002", "192.0.2.20:6001"), "192.0.2.10:5001")
	}},
	{"rfc983.unexpected_tpdu", "ED long after the DR", []carrier{version1}, func(l link, faulty bool) {
		second := l.connectExpedited("192.0.2.20:6001")
		l.client(traffic.DR(0, 0, 128))
		l.conn.Client.Close()
		l.Wait(pick(faulty, time.Minute, time.Second))
		second.client(traffic.Hex("03 10 00 00 78"))
	}},
	{"rfc983.unexpected_tpdu", "CC with no CR", []carrier{version1}, func(l link, faulty bool) {
		if !faulty {
			l.conn.Client.Lose(traffic.TPKT1(traffic.CR(0, 0, class4)))
		}
		l.server(traffic.CC(0, 0, 0, class4, called983, options(0)))
	}},
	{"rfc983.unexpected_tpdu", "CR from the server", []carrier{version1}, func(l link, faulty bool) {
		pick(faulty, l.server, l.client)(traffic.CR(0, 0, class4, calling983, called983, options(0)))
	}},
	{"rfc983.irregular", "another host", []carrier{version1}, func(l link, faulty bool) {
		l.request(class4, calling983, pick(faulty, tsap983(0xc2, "192.0.2.21:3"), called983), options(0))
	}},
	{"rfc983.irregular", "another port", []carrier{version1}, func(l link, faulty bool) {
		conn := l.Dial("192.0.2.10:49153", pick(faulty, "192.0.2.20:103", serverAddress))
		onTCP(conn, l.Capture, traffic.TPKT1).connect983()
	}},
	{"rfc983.irregular", "no DR", []carrier{version1}, func(l link, faulty bool) {
		l.connect983()
		if !faulty {
			l.client(traffic.DR(0, 0, 128))
		}
		l.conn.Client.Close()
	}},
	{"rfc983.irregular", "a late close", []carrier{version1}, func(l link, faulty bool) {
		l.connect983()
		l.client(traffic.DR(0, 0, 128))
		l.Wait(pick(faulty, time.Minute, time.Second))
		l.conn.Client.Close()
	}},
	{"rfc983.invalid_code", "an AK", []carrier{version1}, func(l link, faulty bool) {
		l.connect983()
		l.client(pick(faulty, traffic.AK(0, 0, 0), traffic.Hex("03 f0 00 00")))
	}},
	{"rfc983.invalid_code", "no code at all", []carrier{version1}, func(l link, faulty bool) {
		l.connect983()
		l.client([]byte{3, pick[byte](faulty, 0x30, 0xf0), 0, 0}, filler(100))
	}},
	{"rfc983.unexpected_tpdu", "", []carrier{version1}, func(l link, faulty bool) {
		l.connect983()
		l.client(traffic.DR(0, 0, 128))
		pick(faulty, l.client, l.server)(traffic.Hex("03 f0 00 00 78"))
	}},
	{"rfc983.wrong_channel", "ED", []carrier{version1}, func(l link, faulty bool) {
		second := l.connectExpedited("192.0.2.20:6001")
		pick(faulty, l, second).client(traffic.Hex("03 10 00 00"), filler(17))
	}},
	{"rfc983.wrong_channel", "DT", []carrier{version1}, func(l link, faulty bool) {
		second := l.connectExpedited("192.0.2.20:6001")
		pick(faulty, second, l).client(traffic.Hex("03 f0 00 00 78"))
	}},
	{"rfc983.missing_address", "CC", []carrier{version1}, func(l link, faulty bool) {
		l.request(class4, calling983, called983, options(0))
		l.server(traffic.CC(0, 0, 0, class4, pick(faulty, nil, called983)))
	}},
	{"rfc983.bad_address", "port 0", []carrier{version1}, func(l link, faulty bool) {
		l.request(class4, calling983, tsap983(0xc2, pick(faulty, "192.0.2.20:0", "192.0.2.20:1")), options(0))
	}},
	{"rfc983.bad_address", "attribute past the end", []carrier{version1}, func(l link, faulty bool) {
		called := append(traffic.TSAP983("192.0.2.20:3"), 9, pick[byte](faulty, 2, 1), 0)
		l.request(class4, calling983, traffic.Param(0xc2, called...), options(0))
	}},
	{"cotp.option_not_proposed", "RFC 983", []carrier{version1}, func(l link, faulty bool) {
		l.request(class4, calling983, called983, options(0))
		l.server(traffic.CC(0, 0, 0, class4, tsap983(0xc2, "192.0.2.20:3", "192.0.2.20:6001"), options(pick[byte](faulty, expedited, 0))))
	}},
	{"cotp.expedited_not_negotiated", "RFC 983", []carrier{version1}, func(l link, faulty bool) {
		l.connect983()
		l.client([]byte{3, pick[byte](faulty, codeED, codeDT), 0, 0}, filler(1))
	}},
	{"cotp.bad_parameter", "only the options count", []carrier{version1}, func(l link, faulty bool) {
		odd := pick(faulty, traffic.Param(0xc6), slices.Concat(size(1), traffic.Param(0xc3, 0, 0)))
		l.request(class4, calling983, called983, options(0), odd)
	}},
	{"rfc983.short_header", "", []carrier{version1}, func(l link, faulty bool) {
		l.connect983()
		l.every(0, 2, func() { l.client(pick(faulty, traffic.DT0(nil), traffic.Hex("03 f0 00 00"))) })
	}},
	{"rfc983.ignored_field", "", []carrier{version1}, func(l link, faulty bool) {
		l.connect983()
		l.client([]byte{3, codeDT, 0, pick[byte](faulty, 1, 0)}, filler(1))
	}},
	{"rfc983.version_mismatch", "", []carrier{tcp}, func(l link, faulty bool) {
		l.request(class0)
		l.conn.Server.Send(traffic.TPKT1(pick(faulty, traffic.CC(0, 0, 0, class0), traffic.DR(0, 0, 133))))
	}},
	{"rfc983.unexpected_tpdu", "long after the peer's DR", []carrier{version1}, func(l link, faulty bool) {
		l.connect983()
		l.client(traffic.DR(0, 0, 128))
		l.Wait(pick(faulty, time.Minute, time.Second))
		l.server(traffic.Hex("03 f0 00 00 78"))
	}},
}

const profile2, profile4 = class2 | extended, class4 | extended

var profileFaults = []fault{
	{"rfc1007.class", "proposed", circuits, func(l link, faulty bool) {
		l.request(pick[byte](faulty, class3|extended, profile2))
		l.server(traffic.DR(clientRef, 0, 130))
	}},
	{"rfc1007.class", "class 0 chosen", circuits, func(l link, faulty bool) {
		l.request(profile2, traffic.Param(0xc7, class0))
		l.confirm(pick[byte](faulty, class0, profile2))
	}},
	{"rfc1007.class", "class 2 on datagrams", datagrams, func(l link, faulty bool) {
		l.request(profile4)
		l.confirm(pick[byte](faulty, profile2, profile4))
	}},
	{"rfc1007.extended_formats", "not proposed", everywhere, func(l link, faulty bool) { l.connect(pick[byte](faulty, class4, profile4)) }},
	{"rfc1007.extended_formats", "not accepted", everywhere, func(l link, faulty bool) {
		l.request(profile4)
		l.confirm(pick[byte](faulty, class4, profile4))
	}},
	{"rfc1007.flow_control", "proposed", circuits, func(l link, faulty bool) { l.connect(pick[byte](faulty, profile2|noFlowControl, profile2)) }},
	{"rfc1007.flow_control", "chosen", circuits, func(l link, faulty bool) {
		l.request(profile2)
		l.confirm(pick[byte](faulty, profile2|noFlowControl, profile2))
	}},
	{"rfc1007.checksum_in_class2", "CR", circuits, func(l link, faulty bool) {
		l.client(traffic.Checksummed(traffic.CR(clientRef, 8, pick[byte](faulty, profile2, profile4))))
	}},
	{"rfc1007.checksum_in_class2", "DT", circuits, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, profile2, profile4))
		for number := range 2 {
			l.client(traffic.Checksummed(traffic.Extended(codeDT, serverRef, number, true)))
		}
	}},
	{"rfc1007.alternative_class", "CR", circuits, func(l link, faulty bool) {
		l.request(profile4, traffic.Param(0xc7, pick[byte](faulty, class3, class2)))
	}},
	{"rfc1007.alternative_class", "datagrams", datagrams, func(l link, faulty bool) {
		l.request(profile4, pick(faulty, traffic.Param(0xc7, class2), nil))
	}},
	{"rfc1007.additional_options", "", everywhere, func(l link, faulty bool) { l.connect(profile4, options(pick[byte](faulty, 6, 3))) }},
	{"rfc1007.discouraged_parameter", "", circuits, func(l link, faulty bool) {
		l.request(pick[byte](faulty, profile2, profile4), traffic.Param(0x86, 6, 5, 10))
	}},
	{"rfc1007.ref_reused", "", []carrier{tcp, x25, clnp}, func(l link, faulty bool) {
		l.connect(profile4)
		l.disconnect()
		l.Wait(time.Hour)
		l.client(requestFrom(pick(faulty, clientRef, clientRef+1), 8, profile4))
	}},
	{"rfc1007.ref_reused", "counting back", circuits, func(l link, faulty bool) {
		first := pick(faulty, 5, 1)
		for i, ref := range []int{first, first + 1, first} {
			l.client(requestFrom(ref, 8, profile2))
			l.server(traffic.DR(ref, 0, 3))
			l.Wait(time.Duration(i+2) * time.Minute)
		}
	}},
	{"rfc1007.early_release", "", everywhere, func(l link, faulty bool) {
		l.every(time.Second, pick(faulty, 1, 2), func() { l.request(profile4) })
		l.client(traffic.DR(0, clientRef, 0))
	}},
	{"rfc1007.er_in_class2", "", circuits, func(l link, faulty bool) {
		l.connect(profile2)
		l.server(pick(faulty, traffic.ER(clientRef, 2), traffic.DR(clientRef, serverRef, 133)))
	}},
	{"rfc1007.er_in_class4", "", everywhere, func(l link, faulty bool) {
		l.connect(profile4)
		l.server(pick(faulty, traffic.ER(clientRef, 2), traffic.DR(clientRef, serverRef, 133)))
	}},
	{"rfc1007.class", "class 2 proposed on datagrams", datagrams, func(l link, faulty bool) {
		l.request(pick[byte](faulty, profile2, profile4))
	}},
	{"rfc1007.class", "the alternative is turned down", circuits, func(l link, faulty bool) {
		l.request(profile4, pick(faulty, traffic.Param(0xc7, 0x02), nil))
		l.confirm(profile2)
		l.client(traffic.DR(serverRef, clientRef, 130))
	}},
	{"rfc1007.ref_reused", "after a refusal", []carrier{tcp, x25, clnp}, func(l link, faulty bool) {
		l.request(profile4)
		l.server(traffic.DR(clientRef, 0, 3))
		l.Wait(pick(faulty, time.Minute, 10*time.Millisecond))
		l.request(profile4)
	}},
	{"rfc1007.mixed_classes", "", circuits, func(l link, faulty bool) {
		l.connect(profile4)
		class := pick[byte](faulty, profile2, profile4)
		l.client(requestFrom(1, 8, class))
		l.server(traffic.CC(1, 2, 8, class))
	}},
}

// sequels are faults that only follow other findings, which the near miss has too.
var sequels = map[string]fault{
	"cotp.credit_reduced": {"rfc1007.subsequence", "", circuits, func(l link, faulty bool) {
		l.connect(profile4)
		l.server(traffic.ExtendedAK(clientRef, 0, 7, subsequence(1)))
		l.server(traffic.ExtendedAK(clientRef, 0, pick(faulty, 2, 7), subsequence(1)))
	}},
	"rfc1007.er_in_class4": {"rfc1007.er_ignored", "", everywhere, func(l link, faulty bool) {
		l.connect(profile4)
		l.client(traffic.ER(serverRef, 2))
		l.Wait(pick(faulty, 2*time.Second, 0))
		l.server(traffic.ExtendedAK(clientRef, 0, 8))
	}},
	"cotp.unknown_parameter": {"rfc1007.error_handling", "an unknown parameter", everywhere, func(l link, faulty bool) {
		l.connect(profile4)
		l.client(traffic.Extended(codeDT, serverRef, 0, true, traffic.Param(0xd0, 1, 2)))
		l.server(pick(faulty, traffic.ExtendedAK(clientRef, 1, 8), traffic.DR(clientRef, serverRef, 133)))
	}},
	"cotp.bad_checksum": {"rfc1007.error_handling", "a wrong checksum", []carrier{tcp}, func(l link, faulty bool) {
		l.connect(profile4)
		l.client(spoil(traffic.Checksummed(traffic.Extended(codeDT, serverRef, 0, true), 'x')))
		l.Wait(pick(faulty, 0, time.Minute))
		l.conn.Server.Close()
	}},
	"cotp.malformed": {"rfc1007.error_handling", "a DR for a TPDU that does not parse", everywhere, func(l link, faulty bool) {
		l.connect(profile4)
		l.client(traffic.Numbered(0x98, serverRef, 0, false))
		l.server(traffic.DR(clientRef, serverRef, pick[byte](faulty, 133, 128)))
	}},
	"cotp.bad_number": {"rfc1007.error_handling", "class 2 goes on", circuits, func(l link, faulty bool) {
		l.connect(profile2)
		l.client(traffic.Extended(codeDT, serverRef, 1, true))
		l.Wait(pick(faulty, 2*time.Second, 0))
		l.server(traffic.ExtendedAK(clientRef, 2, 8))
	}},
	"cotp.credit_reduced cotp.window_closed": {"cotp.credit_exceeded", "after its sender has confirmed less credit", circuits, func(l link, faulty bool) {
		l.client(requestFrom(clientRef, 8, profile4))
		l.server(traffic.CC(clientRef, serverRef, 1, profile4))
		l.server(traffic.ExtendedAK(clientRef, 0, 0, subsequence(1)))
		l.client(traffic.ExtendedAK(serverRef, 0, 8, traffic.Param(0x8c, 0, 0, 0, 0, 0, pick[byte](faulty, 1, 0), 0, pick[byte](faulty, 0, 1))))
		l.client(traffic.Extended(codeDT, serverRef, 0, true))
	}},
	"cotp.retransmission": {"cotp.timer_mismatch", "T1 near the inactivity time", everywhere, func(l link, faulty bool) {
		l.request(profile4)
		l.confirm(profile4, inactivity(pick(faulty, 400*time.Millisecond, time.Second)))
		l.client(traffic.ExtendedAK(serverRef, 0, 8))
		l.every(250*time.Millisecond, 2, func() {
			l.server(traffic.Extended(codeDT, clientRef, 0, true))
			l.client(traffic.ExtendedAK(serverRef, 0, 8))
		})
	}},
}

func (f *fault) test(t *testing.T, options dissect.Options, before ...string) {
	t.Helper()
	for _, on := range f.on {
		t.Run(f.id+"/"+f.variant+"/"+on.name, func(t *testing.T) {
			faulty := on.capture(func(l link) { f.script(l, true) })
			nearMiss := on.capture(func(l link) { f.script(l, false) })
			dissecttest.Run(t, faulty, options).WantFindings(t, append(before, f.id)...)
			dissecttest.Run(t, nearMiss, options).WantFindings(t, before...)
		})
	}
}

func TestFindingsAndNearMisses(t *testing.T) {
	for _, f := range slices.Concat(formFaults, setUpFaults, transferFaults, expeditedFaults, releaseFaults, rfc983Faults) {
		f.test(t, dissect.Options{})
	}
}

func TestProfile(t *testing.T) {
	for before, f := range sequels {
		f.test(t, dissect.Options{RFC1007: true}, strings.Fields(before)...)
	}
	for _, f := range profileFaults {
		f.test(t, dissect.Options{RFC1007: true})
		f.on[0].run(t, func(l link) { f.script(l, true) }).WantFindings(t, withoutProfile[f.id+"/"+f.variant]...)
	}
}

// withoutProfile holds what ISO 8073 itself says against a fault of the profile.
var withoutProfile = map[string][]string{
	"rfc1007.flow_control/chosen":   {"cotp.option_not_proposed"},
	"rfc1007.checksum_in_class2/DT": {"cotp.parameter_of_class4"},
}

func TestPrivateParameterWithoutItsCR(t *testing.T) {
	private := traffic.Param(0xd0, 1)
	joined.run(t, func(l link) {
		l.confirm(class2, private)
		l.client(traffic.Numbered(codeDT, serverRef, 0, true, private), filler(1))
	}).WantFindings(t, "cotp.unknown_parameter") // for the CC alone
}

func TestCaptureBeginsBetweenACRAndItsCC(t *testing.T) {
	result := joined.run(t, func(l link) {
		l.server(traffic.CC(1, 2, 8, class2))
		l.connect(class2)
	})
	result.WantFindings(t)
	verdict := result.Flows[0].Get("verdict")
	if !strings.Contains(verdict, "2 transport connections") {
		t.Errorf("got %q", verdict)
	}
}

func TestEveryRuleHasAFault(t *testing.T) {
	all := slices.Concat(formFaults, setUpFaults, transferFaults, expeditedFaults, releaseFaults, rfc983Faults, profileFaults, slices.Collect(maps.Values(sequels)))
	for _, rule := range cotp.Catalogue().Rules {
		if !slices.ContainsFunc(all, func(f fault) bool { return f.id == rule.ID }) {
			t.Errorf("no test raises %s", rule.ID)
		}
	}
}
