package cotp_test

import (
	"encoding/json"
	"strconv"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var slot2 = traffic.Param(0xc2, 1, 2)

func connections(t *testing.T, flow dissecttest.Record) (list []dissecttest.Record) {
	t.Helper()
	var members []json.RawMessage
	if err := json.Unmarshal([]byte(flow.Get("connections")), &members); err != nil {
		t.Fatalf("%v in %s", err, flow)
	}
	for _, member := range members {
		list = append(list, dissecttest.Record(member))
	}
	return list
}

func firstConnection(t *testing.T, result *dissecttest.Result) dissecttest.Record {
	t.Helper()
	return connections(t, result.Flows[0])[0]
}

func TestConnectionStatus(t *testing.T) {
	result := ip.run(t, func(l link) {
		l.request(class4, slot2, size(11), traffic.Param(0x85, 0, 200), options(3))
		l.confirm(class4, size(10), traffic.Param(0xf2, 0, 0, 0x75, 0x30), options(3))
		l.data(0, true, 1)
		l.data(1, true, 1)
		l.again()
		l.client(traffic.Numbered(codeED, serverRef, 0, true), filler(1))
		l.acknowledge(2, 0)
		l.Wait(1999 * time.Millisecond)
		l.acknowledge(2, 5)
		l.disconnect()
	})
	firstConnection(t, result).Want(t, "client_ref=17", "server_ref=34", "state=released", "class=4", "called_tsap=0102", "tpdu_size=1024",
		"extended=false", "flow_control=true", "expedited=true", "checksum=false",
		"client.dts=3", "client.retransmissions=1", "client.eds=1", "client.aks=0", "client.next_number=2", "client.lower_window_edge=2",
		"client.credit=5", "client.window_closed=2", "client.ack_time_ms=200", "client.inactivity_ms=",
		"server.dts=0", "server.aks=2", "server.credit=8", "server.window_closed=0", "server.inactivity_ms=30000")
}

func TestMultiplexing(t *testing.T) {
	for _, on := range circuits {
		result := on.run(t, func(l link) {
			l.connect(class2)
			l.server(traffic.CR(1, 8, class2|extended)) // the other end may call too
			l.client(traffic.CC(1, 2, 8, class2|extended))
			l.data(0, false, 1)
			l.client(traffic.Extended(codeDT, 1, 0, true), filler(10))
			l.data(1, true, 2)
			l.disconnect()
		})
		result.WantFindings(t)
		wantColumn(t, transport(result)[4:7], "cotp.tsdu_length", "", "10", "3")
		list := connections(t, result.Flows[0])
		wantColumn(t, list, "state", "released", "open")
		wantColumn(t, list, "server_ref", "34", "1")
		result.Flows[0].Want(t, "outcome=open")
	}
}

func TestDatagramFlows(t *testing.T) {
	for name, test := range map[string]struct {
		script func(l link)
		flows  []string // of each PDU
	}{
		"two at once": {func(l link) {
			l.request(class4)
			l.client(requestFrom(1, 8, class4))
			l.server(traffic.CC(1, 2, 8, class4))
			l.confirm(class4)
			l.client(traffic.AK(2, 0, 8), dt(0, true))
		}, []string{"1", "2", "2", "1", "2", "1"}},
		"two in mid-connection": {func(l link) {
			l.data(40, true, 1)
			l.client(traffic.Numbered(codeDT, 2, 90, true))
			l.acknowledge(41, 8)
			l.server(traffic.AK(1, 91, 8))
		}, []string{"1", "2", "1", "2"}},
		"an older one beside a set-up": {func(l link) {
			l.request(class4)
			l.client(traffic.Numbered(codeDT, 2, 90, true))
			l.confirm(class4)
			l.data(0, true, 1)
		}, []string{"1", "2", "1", "1"}},
		"a CC that was lost": {func(l link) {
			l.connect(class4)
			l.Wait(time.Minute)
			l.connect(class4)
		}, []string{"1", "1", "1", "1"}},
		"a restart": {func(l link) {
			for range 2 {
				l.connect(class4)
				l.data(0, true, 1)
				l.Wait(time.Minute)
			}
		}, []string{"1", "1", "1", "4", "4", "4"}},
		"unit data beside a set-up": {func(l link) {
			l.request(class4)
			l.client(traffic.Hex("01 40 78"))
			l.server(traffic.Hex("01 40 78"))
		}, []string{"1", "2", "2"}},
		"no transport": {func(l link) { l.client(filler(40)) }, nil},
	} {
		t.Run(name, func(t *testing.T) {
			result := clnp.run(t, test.script)
			result.WantFindings(t)
			wantColumn(t, result.PDUs, "flow", test.flows...)
		})
	}
}

func TestMeasuredTimers(t *testing.T) {
	// Each frame takes a millisecond by itself.
	result := ip.run(t, func(l link) {
		l.connect(class4)
		l.data(0, true, 1)
		l.every(499*time.Millisecond, 2, l.again)
		l.acknowledge(1, 8)
		l.every(9999*time.Millisecond, 6, l.keepAlive)
		l.client(traffic.DR(serverRef, clientRef, 0))
	})
	firstConnection(t, result).Want(t, "client.retransmission_time=0.5", "client.transmissions=3", "client.window_time=10",
		"client.round_trip=0.001", "client.inactivity_time=60.001", "client.longest_silence=10.001",
		"server.retransmission_time=", "server.window_time=", "server.inactivity_time=", "server.longest_silence=60.001")
}

func TestAKsThatDataAskedForAreNoWindowTimer(t *testing.T) {
	result := ip.run(t, func(l link) {
		l.connect(class4)
		l.every(time.Second, 5, func() {
			l.data(1, true, 1)
			l.acknowledge(0, 8)
		})
	})
	firstConnection(t, result).Want(t, "server.aks=5", "server.window_time=")
}

func TestAStaleAKIsIgnored(t *testing.T) {
	for number, want := range map[byte]string{0: "8", 1: "3"} {
		result := ip.run(t, func(l link) {
			l.connect(class4)
			l.acknowledge(0, 8)
			l.server(traffic.AK(clientRef, 0, 3, subsequence(number)))
		})
		firstConnection(t, result).Want(t, "client.credit="+want)
	}
}

func TestACRGetsThroughAfterItsRefusal(t *testing.T) {
	result := ip.run(t, func(l link) {
		l.request(class4, traffic.Param(0xc2, 1, 3))
		l.server(traffic.DR(clientRef, 0, 3))
		l.Wait(time.Second)
		l.connect(class4, slot2)
	})
	wantColumn(t, result.Flows, "outcome", "open")
	firstConnection(t, result).Want(t, "state=open", "called_tsap=0102")
}

func TestSplitting(t *testing.T) {
	result := tcp.run(t, func(l link) {
		l.connect(class4)
		second := onTCP(l.Dial("192.0.2.10:49153", serverAddress), l.Capture, traffic.TPKT)
		for number := 0; number < 20; number += 2 {
			l.data(number, false, 1)
			second.data(number+1, true, 2)
			second.acknowledge(number+2, 8)
		}
		l.conn.Client.Close()
		l.Wait(time.Hour)
		second.data(20, true, 1)
	})
	result.WantFindings(t)
	result.PDUs[3].Want(t, "cotp.tsdu_length=3")
	firstConnection(t, result).Want(t, "client.dts=20", "client.lower_window_edge=20")
	result.Flows[1].Want(t, "main_flow=1", "health=ok")
}

func TestReassignmentIsNoDataBeforeConnect(t *testing.T) {
	for class, want := range map[byte][]string{class3: nil, class2: {"cotp.data_before_connect"}} {
		tcp.run(t, func(l link) {
			l.connect(class)
			l.conn.Server.Reset()
			onTCP(l.Dial("192.0.2.10:49153", serverAddress), l.Capture, traffic.TPKT).data(0, true, 1)
		}).WantFindings(t, want...)
	}
}

func TestAPrivateParameterMayHaveAnOddSize(t *testing.T) {
	private := traffic.Param(0xd0, 7)
	for _, on := range everywhere {
		for class, header := range map[byte][]byte{
			class4:            traffic.Numbered(codeDT, serverRef, 0, true, private),
			class4 | extended: traffic.Extended(codeDT, serverRef, 0, true, private),
		} {
			result := on.run(t, func(l link) {
				l.connect(class, private)
				l.client(header, filler(4))
			})
			result.WantFindings(t)
			transport(result)[2].Want(t, "cotp.number=0", "cotp.tsdu_length=4", `cotp.unknown_parameters=[{"code":208,"value":"07"}]`)
		}
	}
}

func TestMultiplexingStaysWithinTheBudget(t *testing.T) {
	const flows, each = 4, 100
	var capture traffic.Capture
	for flow := range flows {
		l := onTCP(capture.Dial("192.0.2.10:"+strconv.Itoa(50000+flow), serverAddress), &capture, traffic.TPKT)
		for ref := 1; ref <= each; ref++ {
			l.client(traffic.CR(ref, 8, class2))
			l.server(traffic.CC(ref, ref, 8, class2))
		}
	}
	result := dissecttest.Run(t, &capture, dissect.Options{Memory: 1 << 20})

	listed := 0
	for _, flow := range result.Flows {
		unlisted, _ := strconv.Atoi(flow.Get("connections_unlisted"))
		list := connections(t, flow)
		listed += len(list)
		reported := flow.Get("findings") == `{"limit.connections":1}`
		if len(list)+unlisted != each || reported != (unlisted > 0) {
			t.Errorf("%d listed and %d unlisted, with findings %s", len(list), unlisted, flow.Get("findings"))
		}
		list[len(list)-1].Want(t, "client_ref="+strconv.Itoa(each), "state=open")
	}
	if listed > flows*each/2 || len(result.PDUs) != 2*flows*each {
		t.Errorf("%d connections are held, and %d PDUs counted", listed, len(result.PDUs))
	}
}
