package cotp_test

import (
	"slices"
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
		l.confirm(class4, traffic.Param(pick[byte](faulty, 0xd1, 0xc4), 1))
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
		l.client(traffic.Numbered(0x10, serverRef, 0, true), filler(pick(faulty, 17, 16)))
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
	{"cotp.ref_mismatch", "DTs, then a right one", circuits, func(l link, faulty bool) {
		l.connect(class2)
		for number := range 2 {
			l.client(traffic.Numbered(0xf0, pick(faulty, clientRef, serverRef), number, true))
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
		l.client(traffic.Extended(0xf0, serverRef, pick(faulty, 300, 0), true))
	}},
	{"cotp.bad_number", "", circuits, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, class2, class2|noFlowControl))
		for _, number := range []int{0, 2, 3, 5} {
			l.data(number, true, 1)
		}
	}},
	{"cotp.expedited_not_negotiated", "declined", everywhere, func(l link, faulty bool) {
		l.request(class4, options(1))
		l.confirm(class4, options(pick[byte](faulty, 0, 1)))
		l.server(traffic.Numbered(0x10, clientRef, 0, true), filler(1))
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
		l.connect(class4, traffic.Param(0xf2, 0, 0, 0x27, 0x10))
		l.Wait(pick(faulty, 11*time.Second, 9*time.Second))
		l.data(0, true, 1)
		l.acknowledge(1, 8)
	}},
	{"cotp.inactivity_exceeded", "is given up", everywhere, func(l link, faulty bool) {
		l.request(class4, traffic.Param(0xf2, 0, 0, 0x27, 0x10))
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
}

var rfc983Faults = []fault{
	{"rfc983.missing_address", "", []carrier{version1}, func(l link, faulty bool) {
		l.request(class4, tsap983(0xc1, "192.0.2.10:4100"), pick(faulty, traffic.Param(0xc2, 1, 2), tsap983(0xc2, "192.0.2.20:3")), options(0))
	}},
	{"rfc983.missing_expedited_address", "", []carrier{version1}, func(l link, faulty bool) {
		l.request(class4, tsap983(0xc1, "192.0.2.10:4100"), tsap983(0xc2, "192.0.2.20:3"), pick(faulty, nil, options(0)))
	}},
	{"rfc983.expedited_port_mismatch", "", []carrier{version1}, func(l link, faulty bool) {
		l.connectExpedited(pick(faulty, "192.0.2.20:6002", "192.0.2.20:6001"))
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
			l.client(traffic.Checksummed(traffic.Extended(0xf0, serverRef, number, true)))
		}
	}},
	{"rfc1007.alternative_class", "CR", circuits, func(l link, faulty bool) {
		l.request(profile4, traffic.Param(0xc7, pick[byte](faulty, class3, class2)))
	}},
	{"rfc1007.alternative_class", "datagrams", datagrams, func(l link, faulty bool) {
		l.request(profile4, pick(faulty, traffic.Param(0xc7, class2), nil))
	}},
	{"rfc1007.additional_options", "", everywhere, func(l link, faulty bool) { l.connect(profile4, options(pick[byte](faulty, 4, 3))) }},
	{"rfc1007.discouraged_parameter", "", circuits, func(l link, faulty bool) {
		l.request(pick[byte](faulty, profile2, profile4), traffic.Param(0x86, 6, 5, 10))
	}},
	{"rfc1007.ref_reused", "", []carrier{tcp, x25, clnp}, func(l link, faulty bool) {
		l.connect(profile4)
		l.disconnect()
		l.Wait(time.Hour)
		l.client(traffic.CR(pick(faulty, clientRef, clientRef+1), 8, profile4))
	}},
	{"rfc1007.er_in_class2", "", circuits, func(l link, faulty bool) {
		l.connect(pick[byte](faulty, profile2, profile4))
		l.server(traffic.ER(clientRef, 2))
	}},
	{"rfc1007.er_ignored", "", everywhere, func(l link, faulty bool) {
		l.connect(profile4)
		l.client(traffic.ER(serverRef, 2))
		l.Wait(pick(faulty, 2*time.Second, 0))
		l.server(traffic.ExtendedAK(clientRef, 0, 8))
	}},
	{"rfc1007.mixed_classes", "", circuits, func(l link, faulty bool) {
		l.connect(profile4)
		class := pick[byte](faulty, profile2, profile4)
		l.client(traffic.CR(1, 8, class))
		l.server(traffic.CC(1, 2, 8, class))
	}},
}

// subsequenceFault is apart because it comes with a note of its own either way.
var subsequenceFault = fault{"rfc1007.subsequence", "", circuits, func(l link, faulty bool) {
	l.connect(profile4)
	l.server(traffic.ExtendedAK(clientRef, 0, 2, pick(faulty, nil, traffic.Param(0x8a, 0, 1))))
}}

func (f *fault) test(t *testing.T, options dissect.Options, either ...string) {
	t.Helper()
	for _, on := range f.on {
		t.Run(f.id+"/"+f.variant+"/"+on.name, func(t *testing.T) {
			dissecttest.Run(t, on.capture(func(l link) { f.script(l, true) }), options).WantFindings(t, append(either, f.id)...)
			dissecttest.Run(t, on.capture(func(l link) { f.script(l, false) }), options).WantFindings(t, either...)
		})
	}
}

func TestFindingsAndNearMisses(t *testing.T) {
	for _, f := range slices.Concat(formFaults, setUpFaults, transferFaults, rfc983Faults) {
		f.test(t, dissect.Options{})
	}
}

func TestProfile(t *testing.T) {
	subsequenceFault.test(t, dissect.Options{RFC1007: true}, "cotp.credit_reduced")
	for _, f := range profileFaults {
		f.test(t, dissect.Options{RFC1007: true})
		f.on[0].run(t, func(l link) { f.script(l, true) }).WantFindings(t, withoutProfile[f.id+"/"+f.variant]...)
	}
}

// withoutProfile holds what ISO 8073 itself says against a fault of the profile.
var withoutProfile = map[string][]string{"rfc1007.flow_control/chosen": {"cotp.option_not_proposed"}}

func TestEveryRuleHasAFault(t *testing.T) {
	all := slices.Concat(formFaults, setUpFaults, transferFaults, rfc983Faults, profileFaults, []fault{subsequenceFault})
	for _, rule := range cotp.Catalogue().Rules {
		if !slices.ContainsFunc(all, func(f fault) bool { return f.id == rule.ID }) {
			t.Errorf("no test raises %s", rule.ID)
		}
	}
}
