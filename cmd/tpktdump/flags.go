package main

import (
	"io"
	"strings"

	"github.com/spf13/pflag"

	"github.com/tpktdump/tpktdump/cmd/tpktdump/internal/manual"
)

// flags holds the command line as it was typed.
type flags struct {
	set *pflag.FlagSet
	// headings gives the heading in the help that each group's first flag stands under.
	headings map[string]string

	// The input.
	files          []string
	iface          string
	listInterfaces bool
	noPromiscuous  bool
	bufferMiB      int
	snapLength     int
	user           string
	hex            bool
	scl            []string
	tags           string

	// The selection.
	captureFilter string
	displayFilter string
	decodeAs      []string
	profile       string
	shard         string
	count         uint64
	duration      string

	// The output.
	report      bool
	html        string
	flows       bool
	values      bool
	ladder      bool
	tui         bool
	tree        bool
	hexDump     bool
	json        bool
	csv         bool
	spreadsheet string
	columns     []string
	write       string
	mask        bool
	color       string
	timeForm    string
	zone        string
	failOn      repeated
	memory      string

	habits

	listFields bool
	schema     bool
	version    bool
	help       bool
}

func newFlags() *flags {
	f := &flags{set: pflag.NewFlagSet("tpktdump", pflag.ContinueOnError), headings: map[string]string{}}
	f.set.SortFlags = false
	f.set.SetOutput(io.Discard)
	f.defineViews()
	f.defineInput()
	f.defineSelection()
	f.defineOutput()
	f.defineHabits()
	f.defineInformation()
	return f
}

func (f *flags) defineViews() {
	f.headings["report"] = "What to show, in place of a line for each PDU"
	set := f.set
	set.BoolVar(&f.report, "report", false, "what is wrong in the whole capture, its devices, and what was changed on them")
	set.StringVar(&f.html, "html", "", "the same as one page in `FILE`, with timelines and ladders")
	set.BoolVar(&f.flows, "flows", false, "each flow, with its health, cause and verdict")
	set.BoolVar(&f.values, "values", false, "the values that were read, written and reported")
	set.BoolVar(&f.ladder, "ladder", false, "each flow as a ladder diagram")
	set.BoolVar(&f.tui, "tui", false, "all of it, in the terminal interface")
}

func (f *flags) defineInput() {
	f.headings["read"] = "Input"
	set := f.set
	set.StringArrayVarP(&f.files, "read", "r", nil, "read the capture, folder or archive `FILE`; - is standard input")
	set.StringVarP(&f.iface, "interface", "i", "", "capture live on `IFACE`: a name, a number from -D, or any")
	set.BoolVarP(&f.listInterfaces, "list-interfaces", "D", false, "list the interfaces")
	set.BoolVarP(&f.noPromiscuous, "no-promiscuous-mode", "p", false, "do not make the interface promiscuous")
	set.IntVarP(&f.bufferMiB, "buffer-size", "B", 0, "`MIB` for the kernel's capture buffer (default 64)")
	set.IntVarP(&f.snapLength, "snapshot-length", "s", 0, "capture only `N` octets of each frame; 0 is all")
	set.StringVarP(&f.user, "user", "Z", "", "run as `USER` once the interface is open (default: who ran sudo, else nobody)")
	set.BoolVar(&f.hex, "hex", false, "the input is hex, pasted from a log or a forum")
	set.StringArrayVar(&f.scl, "scl", nil, "name IEC 61850 values from an ICD, CID or SCD `FILE`")
	set.StringVar(&f.tags, "tags", "", "name S7 values from the tag list in `FILE`")
}

func (f *flags) defineSelection() {
	f.headings["display-filter"] = "Selection"
	set := f.set
	set.StringVarP(&f.displayFilter, "display-filter", "Y", "", "keep the records that `EXPR` matches, in Wireshark's syntax")
	set.StringVarP(&f.captureFilter, "capture-filter", "f", "", "keep the frames that `EXPR` matches, in tcpdump's syntax")
	set.StringArrayVarP(&f.decodeAs, "decode-as", "d", nil, "`RULE` is tcp.port==N,tpkt (or xot, yellowbook, none)")
	set.StringVar(&f.profile, "profile", "", "also check a `PROFILE`: rfc1007")
	set.StringVar(&f.shard, "shard", "", "handle set `K/N` of the host pairs; K counts from 0")
	set.Uint64VarP(&f.count, "count", "c", 0, "stop after `N` printed PDUs, flows or values")
	set.StringVar(&f.duration, "duration", "", "stop after that `TIME` of capture: 30, 90s, 5m, 2h")
}

func (f *flags) defineOutput() {
	f.headings["verbose"] = "Output"
	set := f.set
	set.BoolVarP(&f.tree, "verbose", "V", false, "print every field, as a tree")
	set.BoolVarP(&f.hexDump, "hex-dump", "x", false, "add a hex dump; with --json, the user data")
	set.BoolVar(&f.json, "json", false, "print one JSON object per line")
	set.StringArrayVarP(&f.columns, "field", "e", nil, "print `FIELD`, tab-separated; repeat it for more")
	set.BoolVar(&f.csv, "csv", false, "print CSV with a header: the -e fields, or a usual set")
	set.StringVar(&f.spreadsheet, "spreadsheet", "", "print CSV that opens with a double click; `SEPARATOR` is comma, or semicolon where numbers have a decimal comma")
	set.StringVarP(&f.write, "write", "w", "", "write the frames of each matching flow to a pcapng `FILE`; - is standard output")
	set.BoolVar(&f.mask, "mask", false, "replace IP and MAC addresses and blank known secrets, in all output and in -w")
	set.StringVar(&f.timeForm, "time", "", "`FORM` of times: clock, date, epoch, relative, delta or none")
	set.StringVar(&f.zone, "tz", "", "show times in `ZONE`, not in UTC: local, Europe/Berlin, +05:30")
	set.StringVar(&f.color, "color", "auto", "`WHEN` to use colour: auto (the default), always or never")
	set.Var(&f.failOn, "fail-on", "exit 3 at `LEVEL` or worse: note, warning or error in a finding; degraded or failed in a flow")
	set.StringVar(&f.memory, "memory", "", "stay within `SIZE`: 256M unless given, 64M at least")
}

func (f *flags) defineInformation() {
	f.headings["fields"] = "Information"
	set := f.set
	set.BoolVar(&f.listFields, "fields", false, "list the fields")
	set.BoolVar(&f.schema, "schema", false, "print the JSON Schema")
	set.BoolVar(&f.version, "version", false, "print the version")
	set.BoolVarP(&f.help, "help", "h", false, "print this help")
}

// choices has the values that the completions offer.
var choices = map[string][]string{
	"color":         {"auto", "always", "never"},
	"fail-on":       {"note", "warning", "error", "degraded", "failed"},
	"profile":       {"rfc1007"},
	"spreadsheet":   {"comma", "semicolon"},
	"time":          {"clock", "date", "epoch", "relative", "delta", "none"},
	"tz":            {"local", "UTC"},
	"output-format": {"fields", "json", "text"},
	"statistics":    {"expert", "conv,tcp"},
}

func (f *flags) options() []manual.Option { return manual.Options(f.set, f.headings, choices) }

// repeated is a string flag that keeps every value that it is given.
type repeated []string

func (r *repeated) Set(value string) error {
	*r = append(*r, value)
	return nil
}

func (r *repeated) String() string { return strings.Join(*r, ",") }

func (*repeated) Type() string { return "string" }

// GetSlice tells the completions that the flag may be repeated.
func (r *repeated) GetSlice() []string { return *r }

const helpIntroduction = `tpktdump decodes ISO transport (TPKT, COTP), X.25 over TCP (XOT) and what they
carry, and says why connections fail.

Usage: tpktdump [flags] [FILE...]

Examples:
  tpktdump --report plant.pcap            what is wrong, and what to try
  tpktdump plant.pcap                     a line for each PDU, finding and fault
  tpktdump --flows plant.pcap             how each connection went, and why
  tpktdump --values --csv plant.pcap      what was read, written and reported
  tpktdump --tui plant.pcap               browse it
  tpktdump -i eth0 -f 'port 102'          watch live
  tpktdump -Y changes_device plant.pcap   writes, downloads, starts and stops
  tpktdump -Y 'health == failed' -w bad.pcapng plant.pcap
  tpktdump --json *.pcap.gz | jq 'select(.type == "finding")'
  echo '03 00 00 07 02 f0 80' | tpktdump --hex -V
`

const helpConclusion = `
Exit status: 0 all input was read; 1 it was not read to its end, or output
failed; 2 wrong usage; 3 see --fail-on.
`
