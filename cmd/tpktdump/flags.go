package main

import (
	"io"

	"github.com/spf13/pflag"
)

// flags holds the command line as it was typed.
type flags struct {
	files          []string
	iface          string
	listInterfaces bool
	noPromiscuous  bool
	bufferMiB      int
	hex            bool

	captureFilter, displayFilter string
	decodeAs                     []string
	profile, shard               string
	count                        uint64

	tree, hexDump, json, flows, csv, tui, ladder bool
	values                                       bool
	scl                                          []string
	tags                                         string
	failOn                                       []string
	columns                                      []string
	write, color                                 string

	listFields, schema, version, help bool
}

func (f *flags) define() *pflag.FlagSet {
	set := pflag.NewFlagSet("tpktdump", pflag.ContinueOnError)
	set.SortFlags = false
	set.SetOutput(io.Discard)

	set.StringArrayVarP(&f.files, "read", "r", nil, "read the capture `FILE`; - is standard input")
	set.StringVarP(&f.iface, "interface", "i", "", "capture live on `IFACE`: a name, a number from -D, or any")
	set.BoolVarP(&f.listInterfaces, "list-interfaces", "D", false, "list the interfaces")
	set.BoolVarP(&f.noPromiscuous, "no-promiscuous-mode", "p", false, "do not make the interface promiscuous")
	set.IntVarP(&f.bufferMiB, "buffer-size", "B", 0, "`MIB` for the kernel's capture buffer (default 64)")
	set.BoolVar(&f.hex, "hex", false, "the input is pasted hex: one TPKT or XOT stream")

	set.StringVarP(&f.captureFilter, "capture-filter", "f", "", "keep the frames that `EXPR` matches, in tcpdump's syntax")
	set.StringVarP(&f.displayFilter, "display-filter", "Y", "", "keep the records that `EXPR` matches, in Wireshark's syntax")
	set.StringArrayVarP(&f.decodeAs, "decode-as", "d", nil, "`RULE` is tcp.port==N,tpkt (or xot, yellowbook, none)")
	set.StringVar(&f.profile, "profile", "", "also check a `PROFILE`: rfc1007")
	set.StringVar(&f.shard, "shard", "", "handle set `K/N` of the host pairs; K counts from 0")
	set.Uint64VarP(&f.count, "count", "c", 0, "stop after `N` printed PDUs (flows, with --flows)")

	set.BoolVar(&f.flows, "flows", false, "print only flows, with their verdicts")
	set.BoolVar(&f.values, "values", false, "print the values that were read, written and reported")
	set.StringArrayVar(&f.scl, "scl", nil, "name IEC 61850 values from an ICD, CID or SCD `FILE`")
	set.StringVar(&f.tags, "tags", "", "name S7 values from the tag list in `FILE`")
	set.BoolVarP(&f.tree, "verbose", "V", false, "print every field, as a tree")
	set.BoolVarP(&f.hexDump, "hex-dump", "x", false, "add a hex dump; with --json, the user data")
	set.BoolVar(&f.json, "json", false, "print one JSON object per line")
	set.StringArrayVarP(&f.columns, "field", "e", nil, "print `FIELD`, tab-separated; repeat it for more")
	set.BoolVar(&f.csv, "csv", false, "print CSV with a header: the -e fields, or a usual set")
	set.BoolVar(&f.ladder, "ladder", false, "print each flow as a ladder diagram")
	set.BoolVar(&f.tui, "tui", false, "browse in the terminal interface")
	set.StringVarP(&f.write, "write", "w", "", "write the frames of each matching flow to a pcapng `FILE`")
	set.StringVar(&f.color, "color", "auto", "`WHEN` to use colour: auto (the default), always or never")
	set.StringArrayVar(&f.failOn, "fail-on", nil, "exit 3 at `LEVEL` or worse: note, warning or error for findings, degraded or failed for flows")

	set.BoolVar(&f.listFields, "fields", false, "list the fields")
	set.BoolVar(&f.schema, "schema", false, "print the JSON Schema")
	set.BoolVar(&f.version, "version", false, "print the version")
	set.BoolVarP(&f.help, "help", "h", false, "print this help")
	return set
}

const helpIntroduction = `tpktdump decodes ISO transport (TPKT, COTP), X.25 over TCP (XOT) and what they
carry, and says why connections fail.

Usage: tpktdump [flags] [FILE...]

Examples:
  tpktdump plant.pcap                     a line for each PDU and finding
  tpktdump --flows plant.pcap             how each connection went, and why
  tpktdump --tui plant.pcap               browse it
  tpktdump -i eth0 -f 'port 102'          watch live
  tpktdump -Y changes_device plant.pcap   writes, downloads, starts and stops
  tpktdump -Y 'outcome == refused' -w bad.pcapng plant.pcap
  tpktdump --json *.pcap.gz | jq 'select(.type == "finding")'
  echo '03 00 00 07 02 f0 80' | tpktdump --hex -V

Flags:
`

const helpConclusion = `
Exit status: 0 all input was read; 1 it could not be read to its end, or output
failed; 2 wrong usage; 3 see --fail-on.
`
