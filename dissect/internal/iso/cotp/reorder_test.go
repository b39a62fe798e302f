package cotp_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func TestTSDUsOutOfOrder(t *testing.T) {
	// DT n has 2^n octets; DTs 1, 3 and 4 end their TSDUs.
	for name, test := range map[string]struct {
		order   []int
		lengths []string
	}{
		"in order":             {[]int{0, 1, 2, 3, 4}, []string{"", "3", "", "12", "16"}},
		"a late DT completes":  {[]int{1, 0, 2, 3, 4}, []string{"", "3", "", "12", "16"}},
		"whole TSDUs early":    {[]int{1, 2, 3, 4, 0}, []string{"", "", "12", "16", "3"}},
		"no start known early": {[]int{0, 2, 3, 1, 4}, []string{"", "", "", "3", "16"}},
	} {
		t.Run(name, func(t *testing.T) {
			result := clnp.run(t, func(l link) {
				l.connect(class4)
				for _, number := range test.order {
					l.data(number, number != 0 && number != 2, 1<<number)
				}
			})
			result.WantFindings(t)
			wantColumn(t, result.PDUs[2:], "cotp.tsdu_length", test.lengths...)
		})
	}
}

func TestBacklogLeavesTheLateTSDUIntact(t *testing.T) {
	request := func(ref, block int) []byte { return traffic.S7Read(ref, traffic.S7Item(0x84, block, 0, 0, 2, 2)) }
	first := request(1, 1)
	second := request(2, 2)
	capture := clnp.capture(func(l link) {
		l.connect(class4)
		l.client(dt(0, false), first[:5])
		l.client(dt(2, false), second[:5])
		l.client(dt(3, true), second[5:])
		l.client(dt(1, true), first[5:])
	})
	var tsdus []string
	dissecttest.Feed(capture, dissect.Options{}, func(r *record.Record) {
		tsdu := r.Buffers[record.TSDU]
		if r.Kind == record.PDU && tsdu != nil {
			tsdus = append(tsdus, string(tsdu))
		}
	})
	if !slices.Equal(tsdus, []string{string(first)}) {
		t.Errorf("TSDUs are %x, want %x", tsdus, first)
	}
}

func TestDTAfterABadChecksum(t *testing.T) {
	result := ip.run(t, func(l link) {
		l.connectChecked()
		l.client(spoil(traffic.Checksummed(dt(0, true), 'x')))
		l.client(traffic.Checksummed(dt(1, true), 'x', 'x'))
		l.client(traffic.Checksummed(dt(0, true), 'x'))
	})
	result.WantFindings(t, "cotp.bad_checksum")
	wantColumn(t, result.PDUs[2:], "cotp.checksum", "bad", "good", "good")
	wantColumn(t, result.PDUs[2:], "cotp.tsdu_length", "", "2", "1")
}

func TestDTsThatTheCaptureMissed(t *testing.T) {
	for _, missed := range []int{1, 20, 80} {
		result := clnp.run(t, func(l link) {
			l.connect(class4)
			l.data(0, true, 1)
			l.acknowledge(1+missed, 8)
			l.data(1+missed, false, 1)
			l.data(2+missed, true, 1)
		})
		result.WantFindings(t)
		result.PDUs[5].Want(t, "cotp.tsdu_length=2")
	}
}

func TestATSDUWithAHoleHasNoLength(t *testing.T) {
	result := clnp.run(t, func(l link) {
		l.connect(class4)
		l.data(0, false, 1)
		l.acknowledge(2, 8)
		l.data(2, true, 1)
		l.data(3, true, 1)
	})
	wantColumn(t, result.PDUs[4:], "cotp.tsdu_length", "", "1")
}

func TestATSDUAcrossAGapHasNoLength(t *testing.T) {
	result := tcp.run(t, func(l link) {
		l.connect(class0)
		l.client(traffic.Hex("02 f0 00 78"))
		l.conn.Client.Lose(traffic.TPKT(traffic.Hex("02 f0 00 78")))
		l.client(traffic.DT0(filler(1)))
		l.client(traffic.DT0(filler(2)))
	})
	result.WantFindings(t, "tcp.gap")
	wantColumn(t, result.PDUs[2:], "cotp.tsdu_length", "", "", "2")
}

func TestOneDirectionWaitsOnlySoLong(t *testing.T) {
	result := clnp.run(t, func(l link) {
		l.request(class4)
		for number := range 100 {
			if number != 1 {
				l.data(number, true, 1)
			}
		}
	})
	result.WantFindings(t)
	result.Flows[0].Want(t, "outcome=open")
	firstConnection(t, result).Want(t, "client.next_number=100", "client.dts=99")
}

// exchange is a healthy class 4 connection whose numbers wrap.
func exchange(l link) {
	l.connect(class4)
	l.client(traffic.AK(serverRef, 0, 8))
	for number := range 140 {
		l.data(number%128, number%2 == 1, 1)
		if number%4 == 3 {
			l.acknowledge((number+1)%128, 8)
		}
	}
	l.disconnect()
}

func TestAHealthyConnectionInAPoorCapture(t *testing.T) {
	healthy := ip.capture(exchange).Frames
	run := func(t *testing.T, order []int) {
		t.Helper()
		capture := &traffic.Capture{}
		for _, i := range order {
			capture.Add(healthy[i].Data)
		}
		result := dissecttest.Run(t, capture, dissect.Options{})
		found := result.Totals.Findings
		if found[record.Error]+found[record.Warning] > 0 {
			t.Errorf("frames %v: %s", order, result.Findings)
		}
		wantColumn(t, result.Flows, "outcome", "closed")
	}
	all := make([]int, len(healthy))
	for i := range all {
		all[i] = i
	}
	t.Run("each frame twice", func(t *testing.T) { run(t, slices.Sorted(slices.Values(slices.Concat(all, all)))) })
	for _, i := range slices.Concat(all[:12], all[len(all)-5:len(all)-1]) {
		t.Run("frame "+strconv.Itoa(i+1), func(t *testing.T) {
			run(t, slices.Concat(all[:i], all[i+1:]))
			run(t, all[i:])
			run(t, slices.Concat(all[:i], []int{i + 1, i}, all[i+2:]))
		})
	}
}

func TestShuffledWindowsCountEachDTOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	result := ip.run(t, func(l link) {
		l.connect(class4)
		for lower := 0; lower < 320; lower += 8 {
			for _, offset := range random.Perm(9) {
				l.data((lower+offset%8)%128, offset%8 == 7, 3)
			}
			l.acknowledge((lower+8)%128, 8)
		}
	})
	lengths := slices.DeleteFunc(dissecttest.Column(result.PDUs, "cotp.tsdu_length"), func(length string) bool { return length == "" })
	if !slices.Equal(lengths, slices.Repeat([]string{"24"}, 40)) {
		t.Errorf("TSDUs of %v octets", lengths)
	}
	result.WantFindings(t, slices.Repeat([]string{"cotp.retransmission"}, 40)...)
}

func TestChecksAreSilentWithoutTheirFacts(t *testing.T) {
	for name, script := range map[string]func(link){
		"the CC is in a gap": func(l link) {
			l.request(class4)
			l.conn.Server.Lose(traffic.TPKT(traffic.CC(clientRef, serverRef, 8, class2|noFlowControl)))
			l.data(0, true, 1)
			l.data(0, true, 1)
			l.server(traffic.Numbered(codeDT, clientRef, 0, true))
		},
		"an AK is in a gap": func(l link) {
			l.connect(class2)
			l.conn.Server.Lose(traffic.TPKT(traffic.AK(clientRef, 0, 15)))
			for number := range 12 {
				l.data(number, true, 1)
			}
			l.acknowledge(12, 15)
		},
		"a second set-up is in gaps": func(l link) {
			l.connect(class2)
			l.conn.Client.Lose(traffic.TPKT(traffic.CR(1, 8, class2)))
			l.conn.Server.Lose(traffic.TPKT(traffic.CC(1, 2, 8, class2)))
			l.client(traffic.Numbered(codeDT, 2, 0, true))
			l.server(traffic.AK(1, 1, 8))
		},
	} {
		t.Run(name, func(t *testing.T) {
			for _, finding := range tcp.run(t, script).Findings {
				finding.Want(t, "id=tcp.gap")
			}
		})
	}
}

func TestRetransmissionIsNormalInClass3(t *testing.T) {
	result := tcp.run(t, func(l link) {
		l.connect(class3)
		l.data(0, false, 1)
		l.server(traffic.Numbered(codeRJ|8, clientRef, 0, false))
		l.data(0, false, 1)
		l.data(1, true, 1)
	})
	result.WantFindings(t)
	result.PDUs[5].Want(t, "cotp.tsdu_length=2")
}

func TestAnAKThatTheCaptureMissedIsNoOverrun(t *testing.T) {
	for acknowledged, want := range map[int][]string{2: nil, 1: {"cotp.credit_exceeded"}} {
		l := clnp.open(new(traffic.Capture))
		l.client(requestFrom(clientRef, 1, class4))
		l.server(traffic.CC(clientRef, serverRef, 1, class4))
		l.client(traffic.Numbered(codeDT, serverRef, 0, true), []byte("a"))
		l.client(traffic.Numbered(codeDT, serverRef, 1, true), []byte("b"))
		l.client(traffic.Numbered(codeDT, serverRef, 2, true), []byte("c"))
		l.server(traffic.AK(clientRef, acknowledged, 1))
		result := dissecttest.Run(t, l.Capture, dissect.Options{})
		result.WantFindings(t, want...)
		for _, finding := range result.Findings {
			finding.Want(t, "frame=4", "dir=c2s")
		}
	}
}
