package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/tpktdump/tpktdump/internal/input/bpf"
	"github.com/tpktdump/tpktdump/internal/input/capture"
)

// habits holds the flags that people bring from tcpdump and tshark. adopt turns them into ours.
type habits struct {
	timeLevel    int
	moreDetail   bool
	hexAndText   bool
	outputFormat string
	fieldOptions []string
	statistics   []string
	autostop     []string

	onlyFindings bool // from -z expert
}

func (f *flags) defineHabits() {
	f.headings["timestamps"] = "As in tcpdump and tshark"
	set := f.set
	set.CountVarP(&f.timeLevel, "timestamps", "t", "no time; -tt epoch, -ttt delta, -tttt date, -ttttt relative; or -t a, ad, u, ud, e, r, d, dd")
	set.BoolVarP(&f.moreDetail, "more", "v", false, "the same as -V")
	set.BoolVarP(&f.hexAndText, "hex-and-text", "X", false, "the same as -x")
	set.StringVarP(&f.outputFormat, "output-format", "T", "", "`FORMAT` is fields (with -e), json or text")
	set.StringArrayVarP(&f.fieldOptions, "field-option", "E", nil, "`OPTION` for -e: header=y, separator=C, quote=d, aggregator=C, occurrence=f or bom=y")
	set.StringArrayVarP(&f.statistics, "statistics", "z", nil, "`WHAT` is expert, for only findings and flows in trouble, or conv,tcp for --flows")
	set.StringArrayVarP(&f.autostop, "autostop", "a", nil, "`CONDITION` is duration:SECONDS, as --duration")
	set.BoolP("no-names", "n", false, "no effect: names are never looked up")
	set.BoolP("line-buffered", "l", false, "no effect: output is flushed whenever input waits")
	set.BoolP("packet-buffered", "U", false, "no effect: so is the file of -w")
	set.BoolP("quiet", "q", false, "no effect: lines are short already")
}

// ourWay says what to do in place of the short flags that have no meaning here.
var ourWay = map[string]string{
	"2": "files need no second pass: leave it out",
	"A": "-x shows the text beside the hex",
	"b": "for a ring of files, record with tcpdump or dumpcap, and name the folder here",
	"C": "for a ring of files, record with tcpdump or dumpcap, and name the folder here",
	"G": "--duration stops after a time; for a ring of files, record with tcpdump or dumpcap",
	"W": "--duration stops after a time; for a ring of files, record with tcpdump or dumpcap",
	"F": "-w always writes pcapng, and -f takes the filter itself",
	"K": "checksums of IP and TCP are never checked: leave it out",
	"N": "names are never looked up: leave it out",
	"o": "there are no preferences: streams are always reassembled, and -d sets a port's protocol",
	"O": "-V prints every layer, and -e chosen fields",
	"P": "-w prints the records too: leave it out",
	"Q": "both directions are needed: leave it out",
	"R": "-Y takes the display filter",
	"S": "TCP's sequence numbers are not shown: leave it out",
	"y": "the interface's own link type is used: leave it out",
}

// parse reads the command line.
func (f *flags) parse(args []string) error {
	err := f.set.Parse(f.rewriteTsharkTimes(args))
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		letter := unknown.GetSpecifiedName()
		if advice, ok := ourWay[letter]; ok {
			return fmt.Errorf("there is no -%s; %s", letter, advice)
		}
	}
	if err != nil {
		return err
	}
	f.takeArguments(f.set.Args())
	return f.adopt()
}

// takeArguments takes what follows the flags for files, or, as tcpdump does
// after -i or -r, for a capture filter if it is one and names no file.
func (f *flags) takeArguments(arguments []string) {
	hasInput := f.iface != "" || len(f.files) > 0
	if hasInput && f.captureFilter == "" && isCaptureFilter(arguments) {
		f.captureFilter = strings.Join(arguments, " ")
		arguments = nil
	}
	f.files = capture.ExpandWildcards(append(f.files, arguments...))
}

func isCaptureFilter(words []string) bool {
	exists := func(path string) bool {
		_, err := os.Stat(path)
		return err == nil
	}
	if len(words) == 0 || slices.ContainsFunc(words, exists) {
		return false
	}
	_, err := bpf.Compile(strings.Join(words, " "))
	return err == nil
}

// tsharkTimes gives our flags for each argument of tshark's -t.
var tsharkTimes = map[string]struct {
	form  string
	local bool
}{
	"a": {"clock", true}, "ad": {"date", true}, "adoy": {"date", true},
	"u": {"clock", false}, "ud": {"date", false}, "udoy": {"date", false},
	"e": {"epoch", false}, "r": {"relative", false}, "d": {"delta", false}, "dd": {"delta", false},
}

// tcpdumpTimes gives the form for each count of tcpdump's -t.
var tcpdumpTimes = []string{1: "none", 2: "epoch", 3: "delta", 4: "date", 5: "relative"}

// rewriteTsharkTimes replaces tshark's -t, which takes an argument where tcpdump's takes none.
func (f *flags) rewriteTsharkTimes(args []string) (rewritten []string) {
	for len(args) > 0 && args[0] != "--" {
		spelling, taken := f.tsharkTimeAt(args)
		times, ok := tsharkTimes[spelling]
		if !ok {
			rewritten = append(rewritten, args[:taken]...)
			args = args[taken:]
			continue
		}
		rewritten = append(rewritten, "--time="+times.form)
		if times.local {
			rewritten = slices.Insert(rewritten, 0, "--tz=local") // first, so that a --tz of the user's wins
		}
		args = args[taken:]
	}
	return append(rewritten, args...)
}

// tsharkTimeAt returns the argument of tshark's -t if args start with it, and how many of args go together.
func (f *flags) tsharkTimeAt(args []string) (spelling string, taken int) {
	next := ""
	if len(args) > 1 {
		next = args[1]
	}
	attached, startsWithT := strings.CutPrefix(args[0], "-t")
	_, nextIsSpelling := tsharkTimes[next]
	nextIsValue := next == "-" || (next != "" && !strings.HasPrefix(next, "-"))
	switch {
	case args[0] == "-t" && nextIsSpelling:
		return next, 2
	case args[0] == "-tr" && nextIsValue: // tcpdump's -t -r FILE
		return "", 2
	case startsWithT:
		return attached, 1
	case len(args) > 1 && f.takesValue(args[0]):
		return "", 2
	default:
		return "", 1
	}
}

// takesValue reports whether arg is one flag whose value is the next argument.
func (f *flags) takesValue(arg string) bool {
	var flag *pflag.Flag
	if long, ok := strings.CutPrefix(arg, "--"); ok {
		flag = f.set.Lookup(long)
	} else if len(arg) == len("-x") && arg[0] == '-' {
		flag = f.set.ShorthandLookup(arg[1:])
	}
	return flag != nil && flag.NoOptDefVal == ""
}

// adopt sets our own flags from those of other tools.
func (f *flags) adopt() error {
	f.tree = f.tree || f.moreDetail
	f.hexDump = f.hexDump || f.hexAndText
	if f.timeLevel > 0 && f.timeForm == "" {
		f.timeForm = tcpdumpTimes[min(f.timeLevel, len(tcpdumpTimes)-1)]
	}
	return errors.Join(f.adoptOutputFormat(), f.adoptStatistics(), f.adoptAutostop())
}

func (f *flags) adoptOutputFormat() error {
	switch f.outputFormat {
	case "", "text", "tabs":
	case "json", "ek":
		f.json = true
	case "fields":
		if len(f.columns) == 0 {
			return errors.New("-T fields needs -e FIELD; --fields lists them")
		}
	default:
		return fmt.Errorf("-T takes fields, json or text, not %q; --json has every field, and -V prints them as a tree", f.outputFormat)
	}
	return nil
}

func (f *flags) adoptStatistics() error {
	for _, statistic := range f.statistics {
		switch statistic {
		case "expert":
			f.onlyFindings = true
		case "conv,tcp", "conv,ip":
			f.flows = true
		default:
			return fmt.Errorf("-z takes expert or conv,tcp, not %q; --report sums up a capture, and -Y selects, as in finding.severity == error", statistic)
		}
	}
	return nil
}

func (f *flags) adoptAutostop() error {
	for _, condition := range f.autostop {
		seconds, ok := strings.CutPrefix(condition, "duration:")
		if !ok {
			return fmt.Errorf("-a takes duration:SECONDS, not %q; -c N stops after N PDUs", condition)
		}
		f.duration = seconds
	}
	return nil
}
