package cotp_test

import (
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// samples spells TPDUs out, so that the builders cannot share a mistake with the dissector.
var samples = []struct{ name, octets, fields string }{
	{"CR", "11 e0 0000 0001 00 c1020100 c2020322 c0010a",
		"type=CR|credit=0|dst_ref=0|src_ref=1|class=0|extended=false|calling_tsap=0100|called_tsap=0322|called_tsap_text=S7 basic, rack 1, slot 2|tpdu_size=1024|data_length="},
	{"CR with data", "0d e7 0000 abcd 21 c205 46494c4553 6869", "credit=7|src_ref=43981|class=2|extended=false|no_flow_control=true|called_tsap_text=FILES|data=6869"},
	{"CR with options", "1e e1 0000 0001 32 c40101 c60173 c7020200 f002005a f20400007530 c5020a0b",
		"extended=true|version=1|expedited=true|no_checksum=true|receipt_confirmation=false|network_expedited=false|use_selective_ack=true|request_ack=true|" +
			"non_blocking_expedited=true|alternative_classes=[2,0]|preferred_size=11520|inactivity_ms=30000|protection=0a0b|tpdu_size="},
	{"CR with qualities", "2f e1 0000 0001 30 850201f4 8603060504 87020003 88080001000200030004 890c000001000002000003010000 8b02001e",
		"ack_time_ms=500|residual_error_rate.target=6|residual_error_rate.tsdu_size=4|priority=3|transit_delay.maximum_from_called_ms=4|" +
			"throughput.minimum_from_calling=2|throughput.minimum_from_called=65536|throughput.average_target_from_calling=|reassignment_time_s=30"},
	{"CR with odd parameters", "15 e0 0000 0001 00 c00107 c00108 d10155 080401020304",
		`tpdu_size=256|unknown_parameters=[{"code":209,"value":"55"}]|atn_checksum=01020304`},
	{"CC", "06 d5 0001 0002 30", "type=CC|credit=5|dst_ref=1|src_ref=2|class=3|calling_tsap="},
	{"DR", "0a 80 0001 0002 83 e0020102 21", "type=DR|reason=131|reason_text=duplicate source reference|additional_info=0102|data=21|credit="},
	{"DC", "05 c0 0001 0002", "type=DC|dst_ref=1|src_ref=2|reason="},
	{"ER", "08 70 0001 03 c10206e0", "type=ER|cause=3|cause_text=invalid parameter value|invalid_tpdu=06e0|invalid_tpdu_rest=|calling_tsap=|src_ref="},
	{"short DT", "02 f0 80 6869", "type=DT|number=0|eot=true|dst_ref=|data_length=2|data=6869|tsdu_length=2"},
	{"empty DT", "02 f0 00", "eot=false|data_length=0|tsdu_length="},
	{"normal DT", "04 f0 0002 ff 68", "dst_ref=2|number=127|eot=true|data=68|checksum="},
	{"extended DT", "07 f0 0002 7fffffff 68", "number=2147483647|eot=false"},
	{"checksummed DT", hex.EncodeToString(traffic.Checksummed(traffic.Hex("07 f0 0002 80000005"), 'h')), "number=5|eot=true|checksum=good|data=68"},
	{"ED", "04 10 0002 83 68", "type=ED|number=3|eot=true|data=68|tsdu_length="},
	{"EA", "07 20 0002 00000003", "type=EA|number=3|eot="},
	{"AK", "04 69 0002 05", "type=AK|number=5|credit=9"},
	{"AK with parameters", "21 60 0002 00000105 012c 8a020006 8c080000000700080009 8f080000010700000109",
		"number=261|credit=300|subsequence=6|flow_control_confirmation.lower_window_edge=7|flow_control_confirmation.credit=9|" +
			`selective_acks=[{"first":263,"last":265}]`},
	{"RJ", "04 52 0002 05", "type=RJ|number=5|credit=2"},
	{"UD", "09 40 c1020001 c2020002 68", "type=UD|calling_tsap=0001|called_tsap=0002|dst_ref=|data=68"},
}

func TestFields(t *testing.T) {
	for _, sample := range samples {
		t.Run(sample.name, func(t *testing.T) {
			for _, on := range []carrier{joined, x25, clnp, lan, ip} {
				result := on.run(t, func(l link) { l.client(traffic.Hex(sample.octets)) })
				result.WantFindings(t)
				records := transport(result)
				if len(records) != 1 {
					t.Fatalf("%d TPDUs on %s", len(records), on.name)
				}
				for field := range strings.SplitSeq(sample.fields, "|") {
					records[0].Want(t, "cotp."+field)
				}
			}
		})
	}
}

func TestSamplesSentShort(t *testing.T) {
	for _, sample := range samples {
		tpdu := traffic.Hex(sample.octets)
		for length := 3; length < len(tpdu); length++ {
			capture := tcp.capture(func(l link) {
				l.connect(class4)
				l.client(tpdu[:length])
				l.server(traffic.DR(clientRef, serverRef, 128))
			})
			dissecttest.Check(t, capture, dissect.Options{})
			result := dissecttest.Run(t, capture, dissect.Options{})
			malformed := slices.Contains(dissecttest.Column(result.Findings, "id"), "cotp.malformed")
			if len(result.PDUs) != 4 || malformed != (length <= int(tpdu[0])) {
				t.Fatalf("%s of %d octets: %d PDUs, findings %s", sample.name, length, len(result.PDUs), result.Findings)
			}
			result.PDUs[3].Want(t, "cotp.type=DR")
		}
	}
}

func TestSamplesCutBySnapshot(t *testing.T) {
	for _, sample := range samples {
		tpdu := traffic.Hex(sample.octets)
		for _, on := range []carrier{joined, ip} {
			for kept := range len(tpdu) {
				capture := on.capture(func(l link) {
					l.client(tpdu)
					frame := l.Frames[len(l.Frames)-1].Data
					l.Snap(strings.LastIndex(string(frame), string(tpdu)) + kept)
				})
				dissecttest.Check(t, capture, dissect.Options{RFC1007: true})
				result := dissecttest.Run(t, capture, dissect.Options{})
				if result.Totals.Findings[record.Error] > 0 {
					t.Errorf("%s on %s, cut at %d: %s", sample.name, on.name, kept, result.Findings)
				}
				for _, pdu := range result.PDUs {
					pdu.Want(t, "partial=true", "cotp.data_length=", "cotp.checksum=")
				}
			}
		}
	}
}

func TestConcatenation(t *testing.T) {
	for _, on := range everywhere {
		result := on.run(t, func(l link) {
			l.connect(class4)
			l.server(traffic.Numbered(codeED, clientRef, 0, true), filler(1))
			l.client(traffic.AK(serverRef, 0, 8), traffic.Numbered(codeEA, serverRef, 0, false), dt(0, true), filler(3))
		})
		result.WantFindings(t)
		wantColumn(t, transport(result), "cotp.type", "CR", "CC", "ED", "AK", "EA", "DT")
	}
}

func TestOnlyTheCutTPDUIsPartial(t *testing.T) {
	result := tcp.run(t, func(l link) {
		l.connect(class2)
		l.client(traffic.AK(serverRef, 0, 8), dt(0, true), filler(100))
		l.Snap(100)
	})
	wantColumn(t, result.PDUs, "partial", "", "", "", "true")
}

func TestRFC983Fields(t *testing.T) {
	result := version1.run(t, func(l link) {
		second := l.connectExpedited("192.0.2.20:6001")
		l.client(traffic.Hex("03 f0 00 00 6869"))
		second.server(traffic.Hex("03 10 00 00 21"))
		l.server(traffic.DR(0, 0, 131))
	})
	result.WantFindings(t)
	result.PDUs[0].Want(t, "tpkt.version=1", "rfc983.calling.address=192.0.2.10", "rfc983.calling.port=4100", "rfc983.calling.service=",
		"rfc983.calling.expedited_port=5001", "rfc983.called.service=FTAM (file transfer)", "rfc983.channel=")
	result.PDUs[1].Want(t, "rfc983.called.expedited_address=192.0.2.20", "rfc983.calling=")
	result.PDUs[2].Want(t, "cotp.tsdu_length=2", "cotp.number=", "rfc983=")
	result.PDUs[3].Want(t, "cotp.type=ED", "cotp.data=21", "rfc983.channel=expedited")
	result.PDUs[4].Want(t, "cotp.reason_text=connection negotiation failed")
	result.Flows[0].Want(t, "protocol=rfc983", "expedited_flow=5")
	result.Flows[1].Want(t, "flow=5", "protocol=rfc983", "main_flow=1")
}

func TestPastedHexMayMixDirections(t *testing.T) {
	var lengths []uint64
	totals := dissect.Stream(slices.Concat(
		traffic.TPKT(traffic.CR(clientRef, 1, class2, size(7))), traffic.TPKT(traffic.CC(clientRef, serverRef, 1, class2, size(7))),
		traffic.TPKT(dt(0, false), filler(3)), traffic.TPKT(traffic.Numbered(codeDT, clientRef, 0, true), filler(10)),
		traffic.TPKT(traffic.AK(clientRef, 1, 1)), traffic.TPKT(dt(1, true), filler(4)), traffic.TPKT(traffic.DR(clientRef, serverRef, 128)),
	), dissect.Options{}, func(r *record.Record) {
		for _, value := range r.Values {
			if value.Field.Path == "cotp.tsdu_length" {
				lengths = append(lengths, value.Num)
			}
		}
	})
	if totals != (record.Totals{PDUs: 7}) || !slices.Equal(lengths, []uint64{10, 7}) {
		t.Errorf("totals %+v, TSDUs of %v octets", totals, lengths)
	}
}

func wantColumn(t *testing.T, records []dissecttest.Record, path string, want ...string) {
	t.Helper()
	got := dissecttest.Column(records, path)
	if !slices.Equal(got, want) {
		t.Errorf("%s is %q, want %q", path, got, want)
	}
}
