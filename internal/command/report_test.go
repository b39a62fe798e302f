package command

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/filter"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// troubledPlant has so many cells, in each of which a CPU is written to and then has a fault, of four kinds in turn.
func troubledPlant(count int) []byte {
	var c traffic.Capture
	for i := range count {
		client := fmt.Sprintf("10.0.%d.1", i)
		server := fmt.Sprintf("10.0.%d.2:102", i)
		if i == 1 {
			client = "[2001:db8:1111:2222:3333:4444:5555:1]"
			server = "[2001:db8:1111:2222:3333:4444:5555:2]:102"
		}
		cpu := c.DialS7(client+":49152", server)
		cpu.Poll(5, time.Second)
		cpu.Client.Send(traffic.TPKT(traffic.DT0(traffic.S7Write(99, traffic.S7Item(traffic.S7Flags, 0, i, 0, traffic.S7Byte, 1), 1))))
		cpu.Server.Send(traffic.TPKT(traffic.DT0(traffic.S7WriteAnswer(99, 0xff))))
		switch i % 4 {
		case 0: // the program stops
			cpu.Ask()
			cpu.Server.Close()
			again := c.Join(client+":49153", server)
			again.Client.Segment(reassembly.SYN, nil)
			again.Server.Reset()
		case 1: // the cable is pulled
			cpu.Ask()
			c.Retransmit(c.Last(), 6, 200*time.Millisecond)
		case 2: // the CPU is slow
			for range 20 {
				cpu.Ask()
				c.Wait(600 * time.Millisecond)
				cpu.Answer()
			}
		case 3: // the client connects for each poll
			for port := range 12 {
				poller := c.DialS7(fmt.Sprint(client, ":", 50000+port), server)
				poller.Poll(1, time.Second)
				poller.Client.Close()
			}
		}
	}
	return c.Pcap()
}

// runOnPipe returns what a run prints for a capture on standard input.
func runOnPipe(t *testing.T, pcap []byte, settings Settings) string {
	t.Helper()
	settings.Files = []string{standardStream}
	settings.Memory = pipeline.DefaultMemory
	if settings.FilterText != "" {
		var err error
		settings.Filter, err = filter.NewNames(dissect.Catalogue()).Compile(settings.FilterText)
		if err != nil {
			t.Fatal(err)
		}
	}
	var out, messages bytes.Buffer
	if err := Run(settings, Streams{In: bytes.NewReader(pcap), Out: &out, Err: &messages}); err != nil {
		t.Fatal(err, messages.String())
	}
	return out.String()
}

func TestReportOfManyProblemsFitsAScreen(t *testing.T) {
	text := runOnPipe(t, troubledPlant(40), Settings{Rows: record.Problem})
	for line := range strings.Lines(text) {
		if cells.Width(strings.TrimSuffix(line, "\n")) > 80 || strings.Contains(line, "…") {
			t.Errorf("this line is too long or cut: %s", line)
		}
	}
	if lines := strings.Count(text, "\n"); lines > 60 {
		t.Errorf("%d lines", lines)
	}
	for _, want := range []string{
		"40 problems in 170 flows",
		"\n1. FAILED: The server program stopped (peer.stopped)\n   10.0.0.1 > 10.0.0.2:102, 2 flows, since 08:00:05\n",
		"\n2-10. The same cause at 10.0.4.2:102, 10.0.8.2:102, 10.0.12.2:102 and 6 more\n",
		"\n11. FAILED: One end fell silent",
		"\n31-40. DEGRADED: The server is slow at 10.0.2.2:102, 10.0.6.2:102 and 8 more\n",
		"\n70 more devices.",
		"\n35 more changes.",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in:\n%s", want, text)
		}
	}
}

func TestReportsHintsShowWhatWasCut(t *testing.T) {
	pcap := troubledPlant(40)
	text := runOnPipe(t, pcap, Settings{Rows: record.Problem})
	hints := regexp.MustCompile(`-Y '?([^'\n]+)`).FindAllStringSubmatch(text, -1)
	if len(hints) != 3 {
		t.Fatalf("%d hints in:\n%s", len(hints), text)
	}

	problem := runOnPipe(t, pcap, Settings{Rows: record.Problem, FilterText: hints[0][1]})
	if !strings.Contains(problem, "1. FAILED: The server program stopped (peer.stopped)\n   10.0.4.1 > 10.0.4.2:102, 2 flows") {
		t.Errorf("%s shows:\n%s", hints[0][1], problem)
	}
	row := "\n" + strings.TrimPrefix(hints[1][1], "addr == ") + " "
	device := runOnPipe(t, pcap, Settings{Rows: record.Problem, FilterText: hints[1][1]})
	if strings.Contains(text, row) || !strings.Contains(device, row) {
		t.Errorf("%s shows:\n%s", hints[1][1], device)
	}
	changes := runOnPipe(t, pcap, Settings{Rows: record.PDU, Layout: JSON, FilterText: hints[2][1]})
	if got := strings.Count(changes, `"type":"pdu"`); got != 40 {
		t.Errorf("%s shows %d requests", hints[2][1], got)
	}
}

func TestProblemsFilterSelectsItsFlows(t *testing.T) {
	pcap := troubledPlant(4)
	var collector report.Collector
	var totals record.Totals
	r := newRun(Settings{Files: []string{standardStream}, Rows: record.Problem, Memory: pipeline.DefaultMemory}, Streams{In: bytes.NewReader(pcap)})
	pass := pipeline.New(r.Pipeline)
	source, err := r.openSource(pass.Idle, r.say)
	if err != nil {
		t.Fatal(err)
	}
	_, err = pass.Each(source, pipeline.Hooks{Record: func(found *record.Record) error {
		if found.Kind == record.Flow {
			collector.Add(report.FlowOf(found))
			totals.Flows++
		}
		return nil
	}})
	if err != nil {
		t.Fatal(err)
	}

	var got []int
	for _, p := range collector.Finish(nil, totals).Problems {
		flows := runOnPipe(t, pcap, Settings{Rows: record.Flow, Layout: JSON, FilterText: p.Filter()})
		got = append(got, strings.Count(flows, `"type":"flow"`))
	}
	// That of the loop also selects the client's one long connection.
	if want := "[2 1 13 1]"; fmt.Sprint(got) != want {
		t.Errorf("the filters select %v flows, want %s", got, want)
	}
}

func TestReportAsJSON(t *testing.T) {
	lines := strings.Split(runOnPipe(t, troubledPlant(1), Settings{Rows: record.Problem, Layout: JSON}), "\n")
	var problem struct {
		Type, ID, Server string
		Clients          []string
		Flows            int
		Start, Since     time.Time
	}
	var device struct {
		Type, Address, Role string
		Requests, Changes   int
	}
	for i, into := range []any{&problem, &device} {
		if err := json.Unmarshal([]byte(lines[i]), into); err != nil {
			t.Fatal(err)
		}
	}
	got := fmt.Sprintln(problem.Type, problem.ID, problem.Server, problem.Clients, problem.Flows, problem.Since.Sub(problem.Start).Round(time.Second), device)
	if want := "problem peer.stopped 10.0.0.2 [10.0.0.1] 2 5s {device 10.0.0.2 server 8 1}\n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestReportIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	pcap := troubledPlant(200)
	for _, settings := range []Settings{
		{Rows: record.Problem},
		{Rows: record.Problem, Layout: JSON},
		{Rows: record.Problem, Layout: Silent, HTML: standardStream},
	} {
		runtime.GOMAXPROCS(1)
		want := runOnPipe(t, pcap, settings)
		for _, cores := range []int{2, 7} {
			runtime.GOMAXPROCS(cores)
			if runOnPipe(t, pcap, settings) != want || want == "" {
				t.Errorf("layout %d differs on %d cores", settings.Layout, cores)
			}
		}
	}
}
