package cotp_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

var slot2 = traffic.Param(0xc2, 1, 2)

var verdicts = []struct {
	on                   carrier
	script               func(l link)
	outcome, by, verdict string
}{
	{joined, func(l link) { l.conn.Client.Segment(reassembly.SYN, nil) }, "unanswered", "",
		"No answer to the TCP connection request was seen: check the address, the route and any firewall."},
	{joined, func(l link) { l.conn.Client.Segment(reassembly.SYN, nil); l.again() }, "unanswered", "",
		"The TCP connection request was seen 2 times, and no answer: check the address, the route and any firewall."},
	{joined, func(l link) { l.conn.Client.Segment(reassembly.SYN, nil); l.conn.Server.Reset() }, "refused", "server",
		"The server's host refused the TCP connection: nothing listens on port 102, or a firewall rejects it."},
	{tcp, func(link) {}, "open", "", "TCP connected, but nothing was sent before the capture ends."},
	{tcp, func(l link) { l.conn.Client.Close() }, "closed", "client",
		"The client connected and closed the connection with nothing sent, as port scans and health checks do."},
	{tcp, func(l link) { l.conn.Server.Reset() }, "refused", "server",
		"The server reset the connection before the client had sent anything: check whether it allows this client and has a free connection."},
	{tcp, func(l link) { l.Wait(time.Minute); l.conn.Server.Close() }, "closed", "server",
		"The client connected but sent nothing, and the server closed the connection."},

	{tcp, func(l link) { l.request(class0, slot2); l.conn.Server.Reset() }, "refused", "server",
		"The server reset the connection right after the CR for TSAP 01.02 (rack 0, slot 2): check rack and slot."},
	{tcp, func(l link) { l.request(class2, traffic.Param(0xc2, 0, 1)); l.Wait(time.Minute); l.conn.Server.Close() }, "refused", "server",
		"The server closed the connection without answering the CR for TSAP 00.01: check the called TSAP, and that the server has class 2."},
	{tcp, func(l link) { l.request(class0); l.client(traffic.DT0(nil)); l.server(traffic.DR(0, 0, 1)) }, "refused", "server",
		`The server refused the CR with a disconnect request ("congestion at TSAP"): check whether the server has a free connection. ` +
			"The data was sent with no transport connection open: the CR and CC must come first."},
	{tcp, func(l link) { l.request(class2); l.server(traffic.ER(0, 3)) }, "refused", "server",
		`The server refused the CR with an error report ("invalid parameter value"): check the CR's class, TPDU size and other parameters.`},
	{tcp, func(l link) { l.client(traffic.Hex("02 e0 00")); l.server(traffic.ER(0, 0)) }, "refused", "server",
		`The server refused the connection with an error report ("reason not specified"): check the CR's class, TPDU size and other parameters.`},
	{tcp, func(l link) {
		late := l.conn.Client.Hold(reassembly.ACK, traffic.TPKT(traffic.CR(clientRef, 0, class0, slot2)))
		l.server(traffic.DR(clientRef, serverRef, 0))
		l.Add(late)
	}, "refused", "server",
		`The server refused the CR for TSAP 01.02 (rack 0, slot 2) with a disconnect request ("reason not specified"): check rack and slot.`},
	{clnp, func(l link) { l.request(class4); l.server(traffic.DR(0, 0, 5)) }, "refused", "server",
		"The server refused the CR with a disconnect request (reason 5, which has no standard meaning)."},
	{clnp, func(l link) { l.server(traffic.DR(clientRef, 0, 2)); l.request(class4) }, "refused", "server",
		`The server refused the CR with a disconnect request ("session entity not attached to TSAP"): check that the application behind that TSAP is running.`},
	{version1, func(l link) {
		l.request(class4, tsap983(0xc1, "192.0.2.10:4100"), tsap983(0xc2, "192.0.2.20:5"), options(0))
		l.server(traffic.DR(0, 0, 131))
	}, "refused", "server", `The server refused the CR for session port 5, MHS (mail) with a disconnect request ("connection negotiation failed"): ` +
		"check that both ends have the same class and options."},

	{tcp, func(l link) { l.request(class0); l.conn.Client.Close() }, "unanswered", "client", "The client gave up on the CR, which got no answer."},
	{ip, func(l link) { l.request(class4); l.Wait(time.Minute); l.request(class4) }, "unanswered", "",
		"No answer to the CR was seen before the capture ends. The CR was seen 2 times."},
	{ip, func(l link) { l.request(class4); l.client(traffic.DR(0, clientRef, 0)) }, "unanswered", "client",
		"The client gave up on the CR, which got no answer."},
	{ip, func(l link) { l.client(spoil(traffic.Checksummed(traffic.CR(clientRef, 8, class4)))) }, "unanswered", "",
		"No answer to the connect request was seen before the capture ends. 1 TPDU had a wrong checksum."},

	{tcp, func(l link) { l.connect(class0) }, "open", "", "Connected; it is still open when the capture ends."},
	{joined, func(l link) { l.client(traffic.DT0(nil)); l.server(traffic.DT0(nil)) }, "open", "",
		"Its set-up is not in the capture; it is still open when the capture ends."},
	{ip, func(l link) { l.request(class4); l.client(traffic.AK(serverRef, 0, 8)) }, "open", "",
		"The answer to its request is not in the capture; it is still open when the capture ends."},
	{ip, func(l link) { l.client(traffic.Hex("01 40 78")) }, "open", "",
		"Its set-up is not in the capture; it is still open when the capture ends. It is connectionless transport, which has no set-up or release."},
	{ip, func(l link) { l.connect(class4); l.acknowledge(0, 0) }, "open", "",
		"Connected; it is still open when the capture ends. At the end the server was granting no credit, so the client could not send."},
	{ip, func(l link) { l.connect(class4); l.data(0, true, 1); l.again(); l.again() }, "open", "",
		"Connected; it is still open when the capture ends. The client sent data again 2 times, and no acknowledgement was seen: check the path and the server."},
	{ip, func(l link) {
		l.connect(class4)
		l.client(traffic.CR(clientRef, 8, class4))
		l.server(traffic.CC(clientRef, serverRef+1, 8, class4))
		l.client(traffic.DR(serverRef+1, clientRef, 132))
	}, "open", "", "Connected; it is still open when the capture ends."},

	{tcp, func(l link) { l.connect(class0); l.conn.Server.Close() }, "closed", "server", "Connected; the server closed it in good order."},
	{tcp, func(l link) { l.connect(class2); l.disconnect(); l.conn.Server.Reset() }, "closed", "client", "The client disconnected in good order."},
	{tcp, func(l link) {
		l.connect(class2)
		l.client(traffic.CR(1, 0, class2))
		l.server(traffic.DR(1, 0, 3))
		l.disconnect()
	}, "closed", "client", "The client disconnected in good order. 1 of its 2 transport connections was refused."},
	{ip, func(l link) { l.connect(class4); l.server(traffic.DC(clientRef, serverRef)) }, "closed", "client",
		"The client disconnected; only the confirmation was captured, so its reason is not known."},
	{ip, func(l link) { l.request(class4); l.disconnect() }, "closed", "client", "The client disconnected in good order."},

	{tcp, func(l link) { l.connect(class0); l.conn.Client.Reset() }, "aborted", "client", "Connected; the client broke it off with a TCP reset."},
	{tcp, func(l link) { l.client(traffic.DT0(nil)); l.conn.Server.Reset() }, "aborted", "server",
		"Data was exchanged; the server broke it off with a TCP reset. The data was sent with no transport connection open: the CR and CC must come first."},
	{tcp, func(l link) { l.connect(class0); l.server(traffic.ER(clientRef, 2)); l.conn.Client.Close() }, "aborted", "server",
		`The server broke off the connection with an error report ("invalid TPDU type").`},
	{lan, func(l link) {
		l.connect(class4)
		l.client(traffic.DC(serverRef, clientRef))
		l.server(traffic.DR(clientRef, serverRef, 133))
	}, "aborted", "server", `The server broke off the connection with a disconnect request ("protocol error").`},
}

func TestVerdicts(t *testing.T) {
	for _, test := range verdicts {
		flows := test.on.run(t, test.script).Flows
		if len(flows) != 1 {
			t.Errorf("want one flow for %q, got %s", test.verdict, flows)
			continue
		}
		flows[0].Want(t, "outcome="+test.outcome, "closed_by="+test.by, "verdict="+test.verdict)
	}
}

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
		l.client(traffic.Numbered(0x10, serverRef, 0, true), filler(1))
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
			l.client(traffic.Extended(0xf0, 1, 0, true), filler(10))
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
			l.client(traffic.CR(1, 8, class4))
			l.server(traffic.CC(1, 2, 8, class4))
			l.confirm(class4)
			l.client(traffic.AK(2, 0, 8), dt(0, true))
		}, []string{"1", "2", "2", "1", "2", "1"}},
		"two in mid-connection": {func(l link) {
			l.data(40, true, 1)
			l.client(traffic.Numbered(0xf0, 2, 90, true))
			l.acknowledge(41, 8)
			l.server(traffic.AK(1, 91, 8))
		}, []string{"1", "2", "1", "2"}},
		"an older one beside a set-up": {func(l link) {
			l.request(class4)
			l.client(traffic.Numbered(0xf0, 2, 90, true))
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
