package report_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/internal/report/activity"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

func refused(client string, at float64) flow {
	return attempt(client, at, cause.PeerPortClosed, record.Refused)
}

func unanswered(client string, at float64) flow {
	return attempt(client, at, cause.NoAnswer, record.Unanswered)
}

// serverFault is a connection that works from the start until a fault of the server ends it.
func serverFault(c *record.Cause, at float64) flow {
	return flow{to: at, cause: c, suspect: record.SuspectServer, answers: []float64{at - 1}, closedBy: record.Server}
}

// bystander is another client's connection, which works until then.
func bystander(until float64) flow {
	return flow{client: scada, from: 1, to: until, answers: []float64{until - 1}}
}

func TestOneCauseAtOneServerIsOneProblem(t *testing.T) {
	r := reportOn(t, []flow{
		{from: 1, to: 90, at: 80, cause: cause.RequestFailed},
		{from: 2, to: 50, at: 40, cause: cause.RequestFailed, health: record.Failed, client: scada},
		{from: 3, to: 45, at: 44, cause: cause.RequestFailed, health: record.Failed},
	})
	if len(r.Problems) != 1 {
		t.Fatalf("%d problems", len(r.Problems))
	}
	p := r.Problems[0]
	if p.Flows != 3 || p.FirstFlow != frameAt(1) || !slices.Equal(p.Clients, []string{hmi, scada}) {
		t.Errorf("%d flows from flow %d on, of %v", p.Flows, p.FirstFlow, p.Clients)
	}
	if p.Health != record.Failed || p.Text != "Flow 2001." || p.Proof.Flow != 2001 {
		t.Errorf("%v, %q: want the words of the first failed flow", p.Health, p.Text)
	}
	if p.Start != timeAt(1) || p.Since != timeAt(40) || p.End != timeAt(90) {
		t.Errorf("start, since and end are %d, %d and %d ns in", p.Start-timeAt(0), p.Since-timeAt(0), p.End-timeAt(0))
	}
}

func TestWorstComesFirstAndItsKindNext(t *testing.T) {
	flows := slices.Concat(
		series(flow{to: 9, cause: cause.PeerSlow}, 5, 1),
		series(flow{from: 10, to: 11, cause: cause.SetupRefused}, 3, 1),
		series(flow{from: 20, to: 21, cause: cause.Association}, 2, 1),
		[]flow{{from: 30, to: 31, cause: cause.SetupRefused, server: relay}},
	)
	var got []string
	for _, kind := range reportOn(t, flows).Kinds() {
		got = append(got, fmt.Sprint(kind[0].Cause.ID, " ", len(kind), " ", kind[0].Server))
	}
	want := []string{"setup.refused 2 " + plc, "setup.association 1 " + plc, "peer.slow 1 " + plc}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFolding(t *testing.T) {
	silentClient := flow{to: 10, cause: cause.PeerSilent, suspect: record.SuspectClient}
	prohibited := attempt(hmi, 5, cause.Prohibited, record.Refused)
	otherPort := unanswered(hmi, 20)
	otherPort.port = 1998
	restart := flow{from: 2, to: 60, client: scada, cause: cause.PeerRestarted, suspect: record.SuspectServer}
	play(t, []scene{{
		name:  "a silent server answers nobody",
		flows: []flow{serverFault(cause.PeerSilent, 10), unanswered(hmi, 20), unanswered(scada, 30)},
		want:  []string{"peer.silent 3"},
		says:  `It also explains "Nothing answers" (2 flows).`,
	}, {
		name:  "a silent client says nothing of the server",
		flows: []flow{silentClient, unanswered(scada, 20)},
		want:  []string{"peer.silent 1", "net.no_answer 1"},
	}, {
		name:  "an hour later",
		flows: []flow{serverFault(cause.PeerSilent, 10), unanswered(hmi, 3600)},
		want:  []string{"peer.silent 1", "net.no_answer 1"},
	}, {
		name:  "an hour before and an hour after",
		flows: []flow{unanswered(hmi, 1), serverFault(cause.PeerSilent, 3600), unanswered(hmi, 7200)},
		want:  []string{"net.no_answer 2", "peer.silent 1"},
	}, {
		name:  "on another port",
		flows: []flow{serverFault(cause.PeerSilent, 10), otherPort},
		want:  []string{"peer.silent 1", "net.no_answer 1"},
	}, {
		name:  "a firewall explains the same client's trouble",
		flows: []flow{prohibited, unanswered(hmi, 6)},
		want:  []string{"net.prohibited 2"},
	}, {
		name:  "but not another's",
		flows: []flow{prohibited, unanswered(scada, 6)},
		want:  []string{"net.prohibited 1", "net.no_answer 1"},
	}, {
		name:  "a chain is told in one sentence",
		flows: []flow{serverFault(cause.PeerSilent, 10), attempt(hmi, 20, cause.Unreachable, record.Unanswered), restart},
		want:  []string{"peer.restarted 3"},
		says:  `It also explains "The server cannot be reached" (1 flow) and "One end fell silent" (1 flow).`,
	}})
}

func TestStoppedServer(t *testing.T) {
	hangUp := serverFault(cause.PeerHungUp, 10)
	idleClose := flow{to: 10, closedBy: record.Server}
	worksAgain := flow{from: 30, to: 31}
	play(t, []scene{{
		name:  "it hangs up, and refuses",
		flows: []flow{hangUp, refused(hmi, 12), refused(scada, 13)},
		want:  []string{"peer.stopped 3"},
		says:  "refused 2 new connections",
	}, {
		name:  "the client retries only after ten minutes",
		flows: []flow{hangUp, refused(hmi, 610)},
		want:  []string{"peer.stopped 2"},
	}, {
		name:  "it closes an idle connection, and refuses",
		flows: []flow{idleClose, refused(hmi, 12)},
		want:  []string{"peer.stopped 1"},
		says:  "closed its connection with " + hmi,
	}, {
		name:  "it has been started again",
		flows: []flow{hangUp, refused(hmi, 12), worksAgain},
		want:  []string{"peer.stopped 2"},
		says:  "It runs again",
		omits: "Start the server",
	}, {
		name:  "it was the client that closed",
		flows: []flow{{to: 10}, refused(hmi, 12)},
		want:  []string{"peer.port_closed 1"},
	}, {
		name:  "a server that closes each connection refuses one",
		flows: []flow{idleClose, refused(hmi, 12), worksAgain},
		want:  []string{"peer.port_closed 1"},
	}, {
		name:  "it closes an idle connection, and refuses another client",
		flows: []flow{idleClose, refused(scada, 12)},
		want:  []string{"peer.port_closed 1"},
	}, {
		name:  "another client was refused all along",
		flows: []flow{refused(scada, 5), hangUp, refused(scada, 15)},
		want:  []string{"peer.port_closed 2", "peer.hung_up 1"},
	}, {
		name:  "the refusal came first",
		flows: []flow{refused(scada, 5), hangUp},
		want:  []string{"peer.port_closed 1", "peer.hung_up 1"},
	}, {
		name:  "it worked in between",
		flows: []flow{hangUp, worksAgain, refused(hmi, 40)},
		want:  []string{"peer.hung_up 1", "peer.port_closed 1"},
	}, {
		name:  "it goes on serving another client",
		flows: []flow{hangUp, refused(hmi, 12), bystander(60)},
		want:  []string{"peer.hung_up 1", "peer.port_closed 1"},
		says:  "The service runs: it was answering " + scada,
	}})
}

func TestLoops(t *testing.T) {
	poll := flow{to: 0.1}
	failing := flow{to: 0.1, cause: cause.RequestFailed}
	play(t, []scene{
		{name: "ten in a row", flows: series(poll, 10, 2), want: []string{"peer.reconnects 10"}, says: "one every 2 s"},
		{name: "nine", flows: series(poll, 9, 2)},
		{name: "far apart", flows: series(poll, 20, 600)},
		{name: "long ones", flows: series(flow{to: 50}, 20, 60)},
		{name: "side by side", flows: series(flow{to: 5}, 20, 0.01)},
		{name: "to different servers", flows: atServers(series(poll, 20, 2))},
		{name: "X.25 calls", flows: series(flow{to: 0.1, protocol: "xot"}, 20, 2)},
		{name: "X.400 messages", flows: series(flow{to: 0.1, payload: "x400"}, 20, 2)},
		{name: "each with a fault", flows: series(failing, 12, 3), want: []string{"request.failed 12"}, says: "connects again every 3 s"},
		{
			name:  "a fault on connections side by side",
			flows: series(flow{to: 500, cause: cause.PeerSlow}, 12, 0.1),
			want:  []string{"peer.slow 12"},
			omits: "again",
		},
	})
}

func TestScans(t *testing.T) {
	scan := atServers(series(unanswered(hmi, 1), 5000, 0.001))
	scan[7].cause = cause.PeerPortClosed
	play(t, []scene{
		{name: "of many servers", flows: scan, want: []string{"net.no_answer 5000"}, says: "it scans"},
		{name: "from many clients", flows: fromClients(series(unanswered(hmi, 1), 5000, 0.001)), want: []string{"net.no_answer 5000"}},
		{name: "a few dead servers", flows: scan[:3], want: slices.Repeat([]string{"net.no_answer 1"}, 3), omits: "scans"},
		{
			name:  "beside a fault of the same client",
			flows: append(slices.Clone(scan), serverFault(cause.PeerHung, 20)),
			want:  []string{"net.no_answer 5000", "peer.hung 1"},
		},
	})
}

func TestSharpening(t *testing.T) {
	closedOn := flow{from: 10, to: 10.1, cause: cause.SetupRefused, outcome: record.Refused, activity: activity.Flow{Target: "slot 2", ClosedOn: true}}
	accepted := func(target string) flow {
		return flow{client: scada, to: 5, open: true, activity: activity.Flow{Target: target, Accepted: true}}
	}
	full := attempt(hmi, 10, cause.PeerFull, record.Refused)
	denied := flow{from: 10, to: 11, cause: cause.InUse, activity: activity.Flow{Wanted: "urcb01"}}
	holder := func(client, block string, until float64) flow {
		return flow{client: client, from: 1, to: until, activity: activity.Flow{Blocks: []activity.Block{{Name: block, Frame: 1500}}}}
	}
	play(t, []scene{{
		name:  "another client had that TSAP accepted",
		flows: []flow{accepted("slot 2"), closedOn},
		want:  []string{"peer.full 1"},
		says:  "1 connection open then: 1 from " + scada,
	}, {
		name:  "another TSAP was accepted",
		flows: []flow{accepted("slot 3"), closedOn},
		want:  []string{"setup.refused 1"},
	}, {
		name:  "it joins a problem of its new cause",
		flows: []flow{accepted("slot 2"), closedOn, attempt(hmi, 9000, cause.PeerFull, record.Refused)},
		want:  []string{"peer.full 2"},
	}, {
		name:  "only open connections count",
		flows: append(series(bystander(20), 2, 1), flow{from: 3, to: 20}, flow{from: 4, to: 5}, flow{from: 15, to: 20}, full),
		want:  []string{"peer.full 1"},
		says:  "3 connections open then: 2 from " + scada + " and 1 from " + hmi + ".",
	}, {
		name:  "who holds the block",
		flows: []flow{holder(scada, "urcb01", 20), denied},
		want:  []string{"request.in_use 1"},
		says:  scada + " took it in frame 1500.",
	}, {
		name:  "the holder has left",
		flows: []flow{holder(scada, "urcb01", 5), denied},
		want:  []string{"request.in_use 1"},
		says:  "but had left by then",
	}, {
		name:  "it holds another block",
		flows: []flow{holder(scada, "urcb02", 20), denied},
		want:  []string{"request.in_use 1"},
		omits: "took it",
	}, {
		name:  "the flow has told of the client's own hold",
		flows: []flow{holder(hmi, "urcb01", 20), denied},
		want:  []string{"request.in_use 1"},
		omits: "took it",
	}})
}

func TestNoAdviceThatOtherFlowsRefute(t *testing.T) {
	afterRestart := flow{client: scada, from: 9.5, to: 60, answers: []float64{59}}
	play(t, []scene{{
		name:  "the host that does not answer is on",
		flows: []flow{bystander(60), unanswered(hmi, 10)},
		want:  []string{"net.no_answer 1"},
		says:  "The host is on",
		omits: cause.NoAnswer.Advice,
	}, {
		name:  "it was on before",
		flows: []flow{bystander(8), unanswered(hmi, 10)},
		want:  []string{"net.no_answer 1"},
		says:  cause.NoAnswer.Advice,
	}, {
		name:  "the silent server goes on with another client",
		flows: []flow{serverFault(cause.PeerSilent, 10), bystander(60)},
		want:  []string{"peer.silent 1"},
		says:  "the device kept running",
		omits: "power",
	}, {
		name:  "the other connection is newer than the restart",
		flows: []flow{serverFault(cause.PeerRestarted, 10), afterRestart},
		want:  []string{"peer.restarted 1"},
		says:  cause.PeerRestarted.Advice,
	}, {
		name:  "the port is open again",
		flows: []flow{refused(hmi, 1), {from: 5, to: 6}},
		want:  []string{"peer.port_closed 1"},
		says:  "Later a new connection worked.",
	}, {
		name:  "but only for one of the two clients",
		flows: []flow{refused(hmi, 1), refused(scada, 2), {from: 5, to: 6}},
		want:  []string{"peer.port_closed 2"},
		says:  cause.PeerPortClosed.Advice,
	}, {
		name:  "and closed once more",
		flows: []flow{refused(hmi, 1), {from: 5, to: 6}, refused(hmi, 9)},
		want:  []string{"peer.port_closed 2"},
		says:  cause.PeerPortClosed.Advice,
	}})
}

func TestARP(t *testing.T) {
	owner := func(at float64) arp { return arp{at: at, station: 0x20, sender: plc} }
	newcomer := func(at float64) arp { return arp{at: at, station: 0x99, sender: plc} }
	asks := func(at float64) arp { return arp{at: at, station: 0x10, sender: hmi, target: plc} }
	healthy := []flow{{to: 5000}}
	play(t, []scene{{
		name:  "two devices take turns, and connections break",
		flows: []flow{serverFault(cause.PeerRestarted, 11), refused(hmi, 12)},
		arps:  []arp{owner(1), newcomer(10), owner(13)},
		want:  []string{"net.duplicate_address 2"},
		says:  "02:00:00:00:00:20, and from frame 10001 also 02:00:00:00:00:99",
		omits: "replacement",
	}, {
		name:  "no connection comes up",
		flows: []flow{unanswered(hmi, 12)},
		arps:  []arp{owner(1), newcomer(10), owner(11)},
		want:  []string{"net.duplicate_address 1"},
	}, {
		name:  "the second one breaks a connection, and the first is not heard again",
		flows: []flow{serverFault(cause.PeerRestarted, 11)},
		arps:  []arp{owner(1), newcomer(10)},
		want:  []string{"net.duplicate_address 1"},
		says:  "its stand-by or its replacement",
	}, {
		name:  "trouble that was over before",
		flows: []flow{{to: 20, cause: cause.Loss}},
		arps:  []arp{owner(1), newcomer(50), owner(51)},
		want:  []string{"net.duplicate_address 0", "net.loss 1"},
	},
		{name: "a failover", flows: healthy, arps: []arp{owner(1), newcomer(10)}},
		{name: "a failover, taken back an hour later", flows: healthy, arps: []arp{owner(1), newcomer(10), owner(3600)}},
		{name: "two VLANs", flows: healthy, arps: []arp{owner(1), {at: 2, station: 0x99, sender: plc, vlan: 7}, owner(3)}},
		{name: "not an end of any flow", flows: []flow{{to: 9, server: relay}}, arps: []arp{owner(1), newcomer(2), owner(3)}},
		{name: "a probe", flows: healthy, arps: []arp{owner(1), {at: 2, station: 0x99, sender: "0.0.0.0", target: plc}, owner(3)}},

		{name: "asked for in vain", arps: []arp{asks(1), asks(2), asks(3)}, want: []string{"net.unreachable 0"}, says: "ARP 3 times in 2 s"},
		{name: "heard, and then unplugged", arps: []arp{owner(0), asks(1), asks(2), asks(3)}, want: []string{"net.unreachable 0"}},
		{name: "asked for twice", arps: []arp{asks(1), asks(2)}},
		{name: "heard in the end", arps: []arp{asks(1), asks(2), asks(3), owner(4)}},
		{name: "a cache is refreshed, and the replies pass the capture by", arps: []arp{asks(1), asks(61), asks(121), asks(181)}},
		{name: "asked for in vain beside a flow", flows: []flow{{to: 9, server: relay}}, arps: []arp{asks(1), asks(2), asks(3)}},
	})
}

// The filters on what a record holds beyond its ends are run on captures, in package command.
func TestProblemsCoverTheirFlows(t *testing.T) {
	flows := slices.Concat(
		[]flow{serverFault(cause.PeerSilent, 10), unanswered(hmi, 20), {from: 1, to: 2}},
		series(flow{client: scada, server: relay, from: 30, to: 30.1}, 10, 1),
		atServers(series(unanswered("192.0.2.66", 50), 20, 0.01)),
	)
	problems := reportOn(t, flows).Problems
	if len(problems) != 3 {
		t.Fatalf("%d problems", len(problems))
	}
	for _, p := range problems {
		hosts, err := filter.NewNames(dissect.Catalogue()).Compile(p.HostFilter())
		if err != nil {
			t.Fatal(err)
		}
		var covered uint64
		for _, f := range flows {
			if !p.Covers(f.record()) {
				continue
			}
			covered++
			if !hosts.Match(f.record()) {
				t.Errorf("%s misses flow %d", p.HostFilter(), frameAt(f.from))
			}
		}
		if covered != p.Flows {
			t.Errorf("%s covers %d flows, and counts %d", p.Cause.ID, covered, p.Flows)
		}
	}
}
