package xot

import (
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dialogue"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// findingCase is a story, and the ids of the findings that it must raise.
type findingCase struct {
	name  string
	start dialogue.Start
	steps steps
	want  string
}

var findingCases = slices.Concat(flowControlCases, stateCases, callCases, pvcCases, padCases)

func TestFindings(t *testing.T) {
	for _, c := range findingCases {
		got := open(t, c.start).Play(c.steps...).Findings()
		if got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

var flowControlCases = []findingCase{
	{
		name:  "P(S) jumps",
		steps: connected(data(client, 0, 0), data(client, 2, 0), data(client, 3, 0), rr(server, 4)),
		want:  "x25.bad_ps",
	},
	{name: "one P(S) is garbled", steps: connected(data(client, 5, 0), data(client, 1, 0), rr(server, 2)), want: "x25.bad_ps"},
	{
		name:  "P(S) jumps over a gap",
		steps: connected(data(client, 0, 0), gap(client), rr(server, 2).Early(), data(client, 2, 0), rr(server, 3)),
	},
	{
		name:  "checks resume after a gap",
		steps: connected(gap(client), data(client, 2, 0), rr(server, 3), rr(server, 5)),
		want:  "x25.bad_pr",
	},
	{name: "P(S) jumps, midway", start: dialogue.Midway, steps: steps{data(client, 5, 2), data(client, 7, 2)}, want: "x25.bad_ps"},
	{name: "pasted directions mix", start: dialogue.Pasted, steps: steps{data(client, 5, 2), data(client, 2, 6), call, call}},
	{
		name:  "P(R) is too far",
		steps: connected(data(client, 0, 0), rr(server, 3), rr(server, 3), data(client, 1, 0)),
		want:  "x25.bad_pr",
	},
	{name: "P(R) goes back", steps: connected(data(client, 0, 0), rr(server, 1), data(server, 0, 0)), want: "x25.bad_pr"},
	{
		name:  "P(R) overtakes its data",
		steps: connected(rr(server, 2).Early(), data(client, 0, 0), data(client, 1, 0), data(client, 2, 0)),
	},
	{
		name: "window overrun",
		steps: connected(
			data(client, 0, 0), data(client, 1, 0), data(client, 2, 0), data(client, 3, 0), rr(server, 1),
			data(client, 4, 0),
		),
		want: "x25.window_exceeded",
	},
	{name: "window just kept", steps: connected(data(client, 0, 0), data(client, 1, 0), rr(server, 1), data(client, 2, 0))},
	{
		name:  "data overtakes the RR",
		steps: connected(data(client, 0, 0), data(client, 1, 0), data(client, 2, 0).Early(), rr(server, 2)),
	},
	{name: "the RR is lost", steps: connected(data(client, 0, 0), data(client, 1, 0), gap(server), data(client, 2, 0))},
	{name: "data after RNR", steps: connected(server(hex("1001 05")), data(client, 0, 0))},
	{name: "too large", steps: connected(sized(client, 129)), want: "x25.size_exceeded"},
	{name: "too large, and cut", steps: connected(sized(client, 129).Cut(20)), want: "x25.size_exceeded"},
	{name: "just fits", steps: connected(sized(client, 128))},
	{
		name:  "size lowered one way",
		steps: steps{call, server(traffic.X25Confirm(0x42, 7, 6)), sized(server, 128), sized(client, 65)},
		want:  "x25.size_exceeded",
	},
	{name: "the Call Confirm is cut", steps: steps{call, server(traffic.X25Confirm(0x42, 8, 8)).Cut(9), sized(client, 200)}},
	{
		name:  "only the caller is seen",
		steps: steps{call.Early(), sized(client, 200).Early(), data(client, 1, 3).Early(), data(client, 2, 4).Early()},
	},
	{name: "size raised", steps: steps{call, server(traffic.X25Confirm(0x42, 8, 8)), sized(client, 200)}, want: "x25.limit_raised"},
	{
		name: "raised to the default",
		steps: steps{
			client(traffic.X25Call("1", "2", traffic.X25Limits(6, 1))),
			server(traffic.X25Confirm(traffic.X25Limits(7, 2)...)),
		},
	},
	{
		name:  "impossible size",
		steps: steps{client(traffic.X25Call("1", "2", traffic.X25Limits(13, 7))), confirm, sized(client, 200)},
		want:  "x25.bad_facility",
	},
	{name: "impossible window", steps: steps{client(traffic.X25Call("1", "2", traffic.X25Limits(12, 8)))}, want: "x25.bad_facility"},
	{
		name:  "long call data",
		steps: steps{client(traffic.X25Call("1", "2", traffic.X25Limits(7, 2), make([]byte, 17)...))},
		want:  "x25.user_data_too_long",
	},
	{
		name:  "fast select data",
		steps: steps{client(traffic.X25Call("1", "2", append(traffic.X25Limits(7, 2), 1, 0x80), make([]byte, 128)...))},
	},
	{name: "user data in a Call Confirm", steps: steps{call, server(hex("1001 0f 00 00 6869"))}, want: "x25.user_data_too_long"},
	{name: "user data in a Clear", steps: connected(client(hex("1001 13 0000 00 00 6869"))), want: "x25.user_data_too_long"},
	{name: "user data in a deflection", steps: steps{call, server(hex("1001 13 0000 00 05 d103c00110 6869"))}},
	{name: "user data with fast select", steps: steps{fastCall, server(hex("1001 0f 00 00 6869"))}},
	{
		name:  "too much even for fast select",
		steps: steps{fastCall, server(hex("1001 0f 00 00" + strings.Repeat("00", 129)))},
		want:  "x25.user_data_too_long",
	},
	{name: "a Call Confirm where only a Clear may answer", steps: steps{restrictedCall, confirm}, want: "x25.unexpected_packet"},
}

var stateCases = []findingCase{
	{
		name: "packets cross a Reset",
		steps: connected(
			data(client, 0, 0), data(server, 0, 1), reset(server), data(client, 1, 1), interrupt(client),
			resetConfirm(client), data(client, 0, 0), data(server, 0, 1), interrupt(client),
		),
	},
	{
		name:  "no restart after a Reset",
		steps: connected(data(client, 0, 0), reset(server), resetConfirm(client), data(client, 1, 0)),
		want:  "x25.bad_ps",
	},
	{name: "Resets collide", steps: connected(data(client, 0, 0), reset(client), reset(server), data(client, 0, 0), rr(server, 1))},
	{
		name: "collided Resets are confirmed too",
		steps: connected(
			reset(client), reset(server), data(client, 0, 0), resetConfirm(client), resetConfirm(server),
			data(client, 1, 0),
		),
	},
	{
		name:  "data during the sender's Reset",
		steps: connected(reset(client), data(client, 0, 0), data(client, 1, 0), resetConfirm(server)),
		want:  "x25.unexpected_packet",
	},
	{name: "Reset Confirm of nothing", steps: connected(resetConfirm(client)), want: "x25.unexpected_packet"},
	{
		name:  "Reset Confirm overtakes",
		steps: connected(data(client, 0, 0), resetConfirm(server).Early(), reset(client), data(client, 0, 0), rr(server, 1)),
	},
	{
		name:  "the Reset is lost",
		steps: connected(data(server, 0, 0), gap(client), resetConfirm(server), data(server, 0, 0), data(client, 0, 1)),
	},
	{name: "two Interrupts", steps: connected(interrupt(client), interrupt(client)), want: "x25.unexpected_packet"},
	{name: "Interrupts in turn", steps: connected(interrupt(client), interrupt(server), server(hex("1001 27")), interrupt(client))},
	{name: "Interrupt Confirm of nothing", steps: connected(server(hex("1001 27"))), want: "x25.unexpected_packet"},
	{
		name:  "data before the Call Confirm",
		steps: steps{call, data(client, 0, 0), data(client, 1, 0), confirm},
		want:  "x25.unexpected_packet",
	},
	{name: "Call Confirm overtakes", steps: steps{confirm.Early(), call, data(client, 0, 0), rr(server, 1)}},
	{
		name:  "data crosses a Clear",
		steps: connected(hangUp(client), data(server, 0, 0), hangUp(server), client(traffic.X25ClearConfirm())),
	},
	{name: "data after the sender's Clear", steps: connected(hangUp(client), data(client, 0, 0)), want: "x25.unexpected_packet"},
	{name: "Call Confirm crosses a Clear", steps: steps{call, hangUp(client), confirm}},
	{
		name:  "old data follows a gap and crosses a Reset",
		steps: connected(data(client, 0, 0), reset(client), gap(server), data(server, 1, 1)),
	},
	{
		name:  "a new Reset follows a lost confirmation",
		steps: connected(reset(server), gap(client), data(client, 0, 0), reset(client), data(server, 0, 0), data(server, 1, 1)),
	},
}

var callCases = []findingCase{
	{
		name:  "moduli differ",
		steps: steps{call, server(hex("2001 0f")), server(hex("2001 1400")), rr(client, 3)},
		want:  "x25.modulo_mismatch",
	},
	{
		name:  "window kept across moduli",
		steps: steps{client(hex("2001 0b 00 06 420707 430808")), confirm},
		want:  "xot.window_not_lowered x25.modulo_mismatch",
	},
	{
		name:  "window lowered across moduli",
		steps: steps{client(hex("2001 0b 00 06 420707 430808")), server(traffic.X25Confirm(0x43, 7, 7))},
		want:  "x25.modulo_mismatch",
	},
	{
		name:  "no facilities, supplied",
		steps: steps{bareCall, server(traffic.X25Confirm(traffic.X25Limits(7, 2)...))},
		want:  "xot.missing_flow_facilities",
	},
	{name: "no facilities at all", steps: steps{bareCall, confirm}, want: "xot.missing_flow_facilities xot.missing_flow_facilities"},
	{
		name:  "data before any Call",
		steps: steps{data(client, 0, 0), data(client, 1, 0), hangUp(server)},
		want:  "xot.packet_before_call",
	},
	{name: "the Call is lost", steps: steps{gap(client), confirm, data(client, 0, 0)}},
	{name: "Restart", steps: steps{client(hex("1000 fb 0000")), call, confirm}, want: "xot.local_packet"},
	{
		name:  "REJ, and the repeat",
		steps: connected(data(client, 0, 0), server(hex("1001 09")), data(client, 0, 0)),
		want:  "xot.local_packet",
	},
	{name: "second Call", steps: connected(call, confirm), want: "xot.second_circuit"},
	{
		name: "Call after a Clear",
		steps: connected(
			data(client, 0, 0), hangUp(client), server(traffic.X25ClearConfirm()), call, confirm,
			data(client, 0, 0),
		),
	},
	{name: "an unknown packet is answered", steps: steps{client(hex("1001 33")), hangUp(server)}, want: "x25.malformed xot.not_discarded"},
	{name: "an unknown packet is discarded", steps: steps{client(hex("1001 33")), call, hangUp(server)}, want: "x25.malformed"},
	{name: "the Call Confirm precedes the capture of its side", start: dialogue.Midway, steps: steps{call, data(server, 0, 0)}},
	{
		name:  "the server calls",
		steps: steps{server(call.PDU), client(confirm.PDU), data(server, 0, 0)},
		want:  "xot.call_from_server",
	},
}

var pvcCases = []findingCase{
	{name: "healthy PVC", steps: onPVC(reset(client), reset(server), sized(client, 256), rr(server, 1))},
	{name: "PVC packet too large", steps: onPVC(reset(client), resetConfirm(server), sized(client, 257)), want: "x25.size_exceeded"},
	{name: "PVC with no Reset", steps: onPVC(data(client, 0, 0), data(client, 1, 0), data(server, 0, 2)), want: "xot.pvc_no_reset"},
	{name: "PVC whose Reset is lost", steps: onPVC(gap(client), data(client, 0, 0))},
	{name: "PVC cleared", steps: onPVC(hangUp(client), server(traffic.X25ClearConfirm())), want: "xot.pvc_illegal_packet"},
	{name: "PVC values echoed with a yes", steps: steps{pvcRequest, server(link.Setup(0))}, want: "xot.pvc_flow_mismatch"},
	{name: "PVC values echoed with another no", steps: steps{pvcRequest, server(link.Setup(0x13)), pvcRequest, pvcAnswer}},
	{name: "PVC set up twice", steps: onPVC(pvcRequest), want: "xot.second_circuit"},
	{name: "initiator's status", steps: steps{client(link.Setup(0x11))}, want: "xot.pvc_initiator_status"},
	{name: "a status, midway", start: dialogue.Midway, steps: steps{client(link.Setup(0x12))}},
	{
		name:  "padding, echoed",
		steps: steps{client(traffic.XOT(pvcRequest.PDU[4:], []byte{0})), server(traffic.XOT(pvcAnswer.PDU[4:], []byte{0}))},
		want:  "xot.pvc_padding",
	},
	{name: "a name ends in zero", steps: steps{client(hex("1001 f5 8100 020001 010002 02020707 7300 74"))}, want: "xot.pvc_padding"},
	{name: "old PVC version", steps: steps{client(hex("1001 f5 0100 010001 010002 02020707 73 74"))}, want: "xot.pvc_version"},
	{
		name: "a size in place of its logarithm, echoed",
		steps: steps{
			client(hex("1001 f5 8100 010001 010002 02028080 73 74")),
			server(hex("1001 f5 8118 010001 010002 02028080 73 74")),
		},
		want: "xot.pvc_bad_flow_values",
	},
	{name: "window 0", steps: steps{client(hex("1001 f5 8100 010001 010002 02000707 73 74"))}, want: "xot.pvc_bad_flow_values"},
	{name: "a no without values", steps: steps{pvcRequest, server(hex("1001 f5 8116 010001 010002 00000000 73 74"))}},
	{name: "the responder's own state", steps: steps{pvcRequest, server(link.Setup(0x11))}, want: "xot.pvc_responder_status"},
	{name: "a name that is not ASCII", steps: steps{client(hex("1001 f5 8100 010001 010002 02020707 e9 74"))}, want: "xot.pvc_name"},
	{name: "a channel beyond 12 bits", steps: steps{client(hex("1001 f5 8100 010001 011000 02020707 73 74"))}, want: "xot.pvc_bad_channel"},
	{name: "the last channel", steps: steps{client(hex("1001 f5 8100 010001 010fff 02020707 73 74"))}},
	{name: "data before the yes", steps: steps{pvcRequest, data(client, 0, 0), data(client, 1, 0)}, want: "xot.packet_before_call"},
	{name: "a Reset after a no", steps: steps{pvcRequest, server(link.Setup(0x16)), reset(server)}, want: "xot.packet_before_call"},
	{name: "the yes is not captured", steps: steps{pvcRequest, gap(server), reset(server)}},
	{name: "the server begins", steps: steps{pvcAnswer}, want: "xot.call_from_server"},
}

var padCases = []findingCase{
	{name: "bad X.29", steps: steps{padCall, confirm, server(traffic.X25Qualified(0, 0, 2, 2))}, want: "pad.malformed"},
	{name: "Q bit of another protocol", steps: connected(server(traffic.X25Qualified(0, 0, 0xff, 0x93)))},
}
