package cotp_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

type verdictCase struct {
	on     carrier
	script func(l link)
	// flow has the outcome, the health and the cause; words is a part of the verdict.
	flow, words string
}

func refuse(reason byte) func(link) {
	return func(l link) {
		l.request(class0, slot2)
		l.server(traffic.DR(clientRef, 0, reason))
	}
}

func abort(reason byte) func(link) {
	return func(l link) {
		l.connect(class2)
		l.server(traffic.DR(clientRef, serverRef, reason))
	}
}

// open4 sets up class 4, with its third TPDU.
func (l link) open4(params ...[]byte) {
	l.connect(class4, params...)
	l.keepAlive()
}

func (l link) bothKeepAlive() {
	l.keepAlive()
	l.acknowledge(0, 8)
}

// repeatAfterAK sends eight DTs, and one in so many again although it was acknowledged.
func (l link) repeatAfterAK(oneIn int) {
	l.open4()
	for number := range 8 {
		l.data(number, true, 1)
		l.acknowledge(number+1, 8)
		l.Wait(250 * time.Millisecond)
		if number%oneIn == 0 {
			l.data(number, true, 1)
		}
		l.Wait(time.Second)
	}
}

var setupVerdicts = map[string]verdictCase{
	"reset on the CR": {tcp, func(l link) {
		l.request(class0, slot2)
		l.conn.Server.Reset()
	}, "refused failed setup.refused", "the CR for TSAP 01.02 (rack 0, slot 2). Check rack and slot."},
	"close on a CR for class 2": {tcp, func(l link) {
		l.request(class2, traffic.Param(0xc2, 0, 1))
		l.conn.Server.Close()
	}, "refused failed setup.refused", "TSAP 00.01. Check the called TSAP, and that the server has class 2."},
	"unknown TSAP":        {tcp, refuse(3), "refused failed setup.refused", `("address unknown", reason 3). Check rack and slot.`},
	"no program":          {tcp, refuse(2), "refused failed setup.refused", "program behind that TSAP"},
	"congestion":          {tcp, refuse(129), "refused failed peer.full", "how many connections"},
	"negotiation":         {tcp, refuse(130), "refused failed setup.refused", "both ends have class 0"},
	"private reason":      {tcp, refuse(5), "refused failed setup.refused", "(reason 5, which has no standard meaning)"},
	"duplicate reference": {tcp, refuse(131), "refused failed setup.refused", "still holds an older connection"},
	"no called TSAP": {tcp, func(l link) {
		l.request(class0)
		l.server(traffic.DR(clientRef, 0, 3))
	}, "refused failed setup.refused", "The CR names no called TSAP"},
	"the server wants expedited data": {version1, func(l link) {
		l.request(class4, calling983, called983, options(0))
		l.server(traffic.DR(0, 0, 131))
	}, "refused failed setup.refused", "turn that on at the client"},
	"ER for the CR": {tcp, func(l link) {
		l.request(class2)
		l.server(traffic.ER(0, 3))
	}, "refused failed setup.refused", `an error report ("invalid parameter value", cause 3). Check the CR's class`},
	"the refusal overtakes the CR": {clnp, func(l link) {
		l.server(traffic.DR(clientRef, 0, 3))
		l.request(class4, traffic.Param(0xc2, []byte("FILES")...))
	}, "refused failed setup.refused", `the CR for TSAP "FILES"`},
	"second CR": {tcp, func(l link) {
		l.connect(class0, slot2)
		l.request(class0, slot2)
		l.conn.Client.Close()
	}, "closed failed protocol.violation", "a second CR"},
	"second CR, put up with": {tcp, func(l link) {
		l.connect(class0, slot2)
		l.connect(class0, slot2)
	}, "open ok", "2 transport connections"},
	"one of two is refused": {tcp, func(l link) {
		l.connect(class2)
		l.client(traffic.CR(1, 0, class2))
		l.server(traffic.DR(1, 0, 3))
		l.disconnect()
	}, "closed ok", "2 transport connections, 1 refused"},
	"expedited port": {version1, func(l link) {
		l.request(class4, tsap983(0xc1, "192.0.2.10:4100", "192.0.2.10:5001"), tsap983(0xc2, "192.0.2.20:5"))
		l.server(traffic.DR(0, 0, 131))
	}, "refused failed setup.refused", "check that 192.0.2.10:5001 is open"},
	"no second connection": {version1, func(l link) {
		l.request(class4, tsap983(0xc1, "192.0.2.10:4100", "192.0.2.10:5001"), called983)
		l.server(traffic.CC(0, 0, 0, class4, tsap983(0xc2, "192.0.2.20:3", "192.0.2.20:6001")))
		l.client(traffic.DR(0, 0, 133))
	}, "aborted failed peer.aborted", "check that 192.0.2.10:5001 is open"},
	"a protocol error with no expedited data": {version1, func(l link) {
		l.connect983()
		l.client(traffic.DR(0, 0, 133))
	}, "aborted failed peer.aborted", "Look at what the server sent"},
	"the caller does not take class 2": {tcp, func(l link) {
		l.request(class4)
		l.confirm(class2)
		l.client(traffic.DR(serverRef, clientRef, 130))
	}, "aborted failed peer.aborted", "chose class 2 where the CR preferred class 4"},
	"versions differ": {version1, func(l link) {
		l.request(class4, calling983, tsap983(0xc2, "192.0.2.20:5"), options(0))
		l.conn.Server.Send(traffic.TPKT(traffic.ER(0, 0)))
	}, "refused failed setup.wrong_protocol", "client speaks TPKT version 1"},

	"CR repeats": {ip, func(l link) {
		l.every(time.Second, 4, func() { l.request(class4) })
	}, "unanswered failed setup.unanswered", "the CR 4 times"},
	"CR and CC repeat": {ip, func(l link) {
		l.every(time.Second, 5, func() { l.connect(class4) })
		l.client(traffic.DR(0, clientRef, 0))
	}, "unanswered failed net.one_way", "its CC 5 times"},
	"CC repeats": {lan, func(l link) {
		l.request(class4)
		l.every(time.Second, 4, func() { l.confirm(class4) })
	}, "unanswered failed peer.silent", "never acknowledged"},
	"CR and CC repeat, then it opens": {ip, func(l link) {
		l.every(time.Second, 4, func() { l.connect(class4) })
		l.keepAlive()
	}, "open ok", "was accepted"},
}

var transferVerdicts = map[string]verdictCase{
	"healthy": {tcp, func(l link) {
		l.connect(class0, slot2)
		l.client(traffic.DT0(filler(1)))
		l.conn.Client.Close()
	}, "closed ok", "(rack 0, slot 2) was accepted, then 1 DT from the client"},
	"connectionless": {ip, func(l link) { l.client(traffic.Hex("01 40 78")) }, "open ok", "Connectionless transport"},
	"only the DC is captured": {ip, func(l link) {
		l.open4()
		l.server(traffic.DC(clientRef, serverRef))
	}, "closed ok", "The client closed it"},
	"ER": {tcp, func(l link) {
		l.connect(class0)
		l.server(traffic.ER(clientRef, 2, traffic.Param(0xc1, 2, codeDT)))
	}, "aborted failed peer.aborted", `("invalid TPDU type", cause 2) about the peer's DT`},
	"the DC overtakes its DR": {lan, func(l link) {
		l.open4()
		l.client(traffic.DC(serverRef, clientRef))
		l.server(traffic.DR(clientRef, serverRef, 133))
	}, "aborted failed peer.aborted", `The server broke off the connection with a disconnect request ("protocol error"`},

	"abort for the terms":       {tcp, abort(130), "aborted failed peer.aborted", "both ends have class 2"},
	"abort for the references":  {tcp, abort(132), "aborted failed peer.aborted", "one end has restarted"},
	"abort for congestion":      {tcp, abort(1), "aborted failed peer.aborted", "the server's load"},
	"abort for a program's end": {tcp, abort(2), "aborted failed peer.aborted", "program on the server has stopped"},
	"a DR that names no fault":  {tcp, abort(0), "closed ok", "The server closed it"},
	"one of two is broken off": {tcp, func(l link) {
		abort(133)(l)
		l.client(traffic.CR(1, 8, class2))
		l.server(traffic.CC(1, 2, 8, class2))
	}, "open ok", "2 transport connections, 1 broken off"},

	"credit never comes": {tcp, func(l link) {
		l.request(class2)
		l.server(traffic.CC(clientRef, serverRef, 0, class2))
		l.Wait(time.Minute)
		l.disconnect()
	}, "closed failed peer.not_reading", "could never send"},
	"an end that only receives needs no credit": {tcp, func(l link) {
		l.client(traffic.CR(clientRef, 0, class2))
		l.confirm(class2)
		l.Wait(time.Minute)
		l.data(0, true, 1)
	}, "open ok", "1 DT"},
	"the credit is used up": {tcp, func(l link) {
		l.connect(class2)
		for number := range 8 {
			l.data(number, true, 1)
		}
		l.Wait(time.Minute)
		l.client(traffic.DR(serverRef, clientRef, 0))
	}, "closed failed peer.not_reading", "no credit for the last 60 s"},
	"the credit is used up and renewed": {tcp, func(l link) {
		l.connect(class2)
		for number := range 8 {
			l.data(number, true, 1)
		}
		l.acknowledge(8, 1)
		l.Wait(time.Minute)
		l.client(traffic.DR(serverRef, clientRef, 0))
	}, "closed ok", "8 DTs"},
	"the window closes for seconds": {ip, func(l link) {
		l.open4()
		l.acknowledge(0, 0)
		l.Wait(3 * time.Second)
		l.acknowledge(0, 8)
	}, "open degraded peer.not_reading", "no credit for 3 s"},
	"the window closes briefly": {ip, func(l link) {
		l.open4()
		l.acknowledge(0, 0)
		l.Wait(time.Second)
		l.acknowledge(0, 8)
	}, "open ok", "accepted"},
	"no EA from a live peer": {ip, func(l link) {
		l.open4()
		l.every(time.Second, 5, func() {
			l.expedite(0)
			l.acknowledge(0, 8)
		})
	}, "open failed peer.not_reading", "(ED) 5 times in 4 s and got no EA"},
	"no EA in class 2": {tcp, func(l link) {
		l.connect(class2)
		l.expedite(0)
		l.Wait(time.Minute)
		l.disconnect()
	}, "closed failed peer.not_reading", "no EA in 60 s"},
}

var class4Verdicts = map[string]verdictCase{
	"a DT gets nothing": {ip, func(l link) {
		l.open4()
		l.every(time.Second, 3, func() { l.data(0, true, 1) })
	}, "open failed peer.silent", "DT number 0 3 times in 2 s"},
	"one retransmission proves nothing": {ip, func(l link) {
		l.open4()
		l.every(time.Second, 2, func() { l.data(0, true, 1) })
	}, "open ok", "2 DTs"},
	"one direction proves nothing": {ip, func(l link) {
		l.every(time.Second, 5, func() { l.data(0, true, 1) })
	}, "open ok", "5 DTs"},
	"the AKs stop": {clnp, func(l link) {
		l.open4()
		l.every(10*time.Second, 4, l.bothKeepAlive)
		l.every(10*time.Second, 5, l.keepAlive)
	}, "open failed peer.silent", "silent for the last 50 s"},
	"two AKs are lost": {clnp, func(l link) {
		l.open4()
		l.every(10*time.Second, 4, l.bothKeepAlive)
		l.every(10*time.Second, 2, l.keepAlive)
	}, "open ok", "no data"},
	"a normal DR gets nothing": {ip, func(l link) {
		l.open4()
		l.every(time.Second, 4, func() { l.client(traffic.DR(serverRef, clientRef, 128)) })
	}, "closed failed peer.silent", "sent its DR 4 times"},
	"a normal DR is answered at last": {ip, func(l link) {
		l.open4()
		l.every(time.Second, 3, func() { l.client(traffic.DR(serverRef, clientRef, 128)) })
		l.server(traffic.DC(clientRef, serverRef))
	}, "closed ok", "The client closed it"},
	"one DR after the inactivity time": {ip, func(l link) {
		l.open4(inactivity(30 * time.Second))
		l.Wait(30 * time.Second)
		l.client(traffic.DR(serverRef, clientRef, 0))
	}, "closed failed peer.silent", "gave up with a DR"},
	"one DR well within the inactivity time": {ip, func(l link) {
		l.open4(inactivity(30 * time.Second))
		l.Wait(10 * time.Second)
		l.client(traffic.DR(serverRef, clientRef, 0))
	}, "closed ok", "no data"},
	"the inactivity time is ignored": {ip, func(l link) {
		l.open4(inactivity(30 * time.Second))
		l.every(10*time.Second, 4, l.keepAlive)
	}, "open failed peer.silent", "beyond its inactivity time of 30 s"},
	"no AK for longer than any window time": {ip, func(l link) {
		l.open4()
		l.every(10*time.Second, 31, l.keepAlive)
	}, "open failed peer.silent", "went on sending an AK every 10 s"},
	"no AK for what may be a long window time": {ip, func(l link) {
		l.open4()
		l.every(10*time.Second, 25, l.keepAlive)
	}, "open ok", "no data"},
	"the DR gets nothing": {ip, func(l link) {
		l.open4()
		l.every(10*time.Second, 6, l.keepAlive)
		l.every(time.Second, 8, func() { l.client(traffic.DR(serverRef, clientRef, 0)) })
	}, "closed failed peer.silent", "gave up after 61 s and sent its DR 8 times"},
	"the AKs do not arrive": {ip, func(l link) {
		l.open4()
		l.every(time.Second, 8, func() {
			l.data(0, true, 1)
			l.acknowledge(1, 8)
		})
	}, "open failed net.one_way", "the AKs do not arrive"},
	"the AKs for a whole window do not arrive": {ip, func(l link) {
		l.open4()
		l.every(time.Second, 8, func() {
			l.data(0, true, 1)
			l.data(1, true, 1)
			l.acknowledge(2, 8)
		})
	}, "open failed net.one_way", "the AKs do not arrive"},
	"an ED gets nothing": {ip, func(l link) {
		l.open4()
		l.every(time.Second, 4, func() { l.expedite(0) })
	}, "open failed peer.silent", "if it is, its program does not take expedited data"},
	"T1 is below the round trip, seen at the receiver": {ip, func(l link) { l.repeatAfterAK(1) }, "open degraded setup.mismatch", "nearly every DT again after 252 ms"},
	"every other AK is lost":                           {ip, func(l link) { l.repeatAfterAK(2) }, "open degraded net.loss", "4 of the client's 12 DTs"},
	"one lost AK brings a whole window again": {ip, func(l link) {
		l.every(time.Second, 2, func() { l.request(class4) }) // which shows T1
		l.confirm(class4)
		l.every(time.Second, 2, func() {
			for number := range 4 {
				l.data(number, true, 1)
			}
			l.acknowledge(4, 8)
		})
		l.Wait(time.Second)
		l.keepAlive()
	}, "open degraded net.loss", "4 of the client's 8 DTs"},
	"an AK arrives at last": {ip, func(l link) {
		l.open4()
		l.every(time.Second, 5, func() {
			l.data(0, true, 1)
			l.acknowledge(1, 8)
		})
		l.every(10*time.Second, 2, l.keepAlive)
	}, "open degraded net.loss", "4 of the client's 5 DTs"},
	"a DT does not arrive": {ip, func(l link) {
		l.open4()
		l.every(time.Second, 5, func() {
			l.data(0, true, 1)
			l.acknowledge(0, 8)
		})
	}, "open failed net.one_way", "smaller TPDU size"},
	"T1 is below the round trip": {ip, func(l link) {
		l.request(class4)
		l.Wait(600 * time.Millisecond)
		l.confirm(class4)
		l.data(0, true, 1)
		l.every(249*time.Millisecond, 2, l.again)
		l.Wait(100 * time.Millisecond)
		l.acknowledge(1, 8)
	}, "open degraded setup.mismatch", "again after 250 ms, but the round trip"},
	"W is above the inactivity time": {ip, func(l link) {
		l.open4(inactivity(20 * time.Second))
		l.every(5*time.Second, 4, l.keepAlive)
		l.client(traffic.DR(serverRef, clientRef, 0))
		l.server(traffic.DC(clientRef, serverRef))
	}, "closed failed setup.mismatch", "the server was alive"},
	"W is near the inactivity time": {ip, func(l link) {
		l.open4(inactivity(20 * time.Second))
		l.every(15*time.Second, 4, l.bothKeepAlive)
	}, "open degraded setup.mismatch", "One lost AK"},
}

func TestVerdicts(t *testing.T) {
	for _, table := range []map[string]verdictCase{setupVerdicts, transferVerdicts, class4Verdicts} {
		for name, test := range table {
			t.Run(name, func(t *testing.T) {
				flows := test.on.run(t, test.script).Flows
				if len(flows) != 1 {
					t.Fatalf("want one flow, got %s", flows)
				}
				flow := flows[0]
				got := strings.TrimSpace(flow.Get("outcome") + " " + flow.Get("health") + " " + flow.Get("cause"))
				if got != test.flow || !strings.Contains(flow.Get("verdict"), test.words) {
					t.Errorf("got %s: %s\nwant %s: %s", got, flow.Get("verdict"), test.flow, test.words)
				}
			})
		}
	}
}

// A refusal for want of room may be the client's own doing; one that names a fault is not.
func TestRefusalBesideIdleConnections(t *testing.T) {
	for _, test := range []struct {
		held   int
		reason byte
		cause  string
	}{{4, 129, "peer.leak"}, {3, 129, "peer.full"}, {1, 0, "peer.full"}, {1, 2, "setup.refused"}} {
		result := tcp.run(t, func(l link) {
			for i := range test.held {
				onTCP(l.Dial(fmt.Sprint("192.0.2.10:", 50000+i), serverAddress), l.Capture, traffic.TPKT).connect(class0, slot2)
			}
			l.Wait(time.Hour)
			last := onTCP(l.Dial("192.0.2.10:60000", serverAddress), l.Capture, traffic.TPKT)
			refuse(test.reason)(last)
			last.conn.Server.Close()
		})
		if !slices.Contains(dissecttest.Column(result.Flows, "cause"), test.cause) {
			t.Errorf("%+v: got %q", test, dissecttest.Column(result.Flows, "verdict"))
		}
	}
}
