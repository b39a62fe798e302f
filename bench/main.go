//go:build linux

// Bench measures tpktdump beside whichever of tshark, tcpdump and capinfos are
// installed, and prints Markdown tables. It makes its own captures, one at a
// time, in TMPDIR. Linux counts a parent's memory in the peak of its children,
// so no figure is below that of bench itself, about 13 MB.
//
//	go run ./bench -frames 100000 -kinds plant,xot
//	go run ./bench -file a.pcap -file b.pcap
//	go run ./bench -write office >office.pcap
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"
)

// bench is a run, as the flags describe it.
type bench struct {
	program, kinds         string
	files                  []string
	frames, rounds, growth int
	tshark                 bool
	limit                  time.Duration
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	var b bench
	flag.StringVar(&b.program, "program", "./tpktdump", "the tpktdump to measure")
	flag.StringVar(&b.kinds, "kinds", allKinds, "the captures to make")
	flag.Func("file", "measure this capture `file` and make none; may be repeated", func(path string) error {
		b.files = append(b.files, path)
		_, err := os.Stat(path)
		return err
	})
	flag.IntVar(&b.frames, "frames", 1_000_000, "frames in each capture")
	flag.IntVar(&b.rounds, "rounds", 3, "runs of each command, of which the fastest counts; tshark runs once")
	flag.IntVar(&b.growth, "growth", 10, "also measure the first kind with this many times the frames; 0 leaves that out")
	flag.BoolVar(&b.tshark, "tshark", true, "measure tshark, which takes most of the time; -tshark=false skips it")
	flag.DurationVar(&b.limit, "limit", 5*time.Minute, "stop a command after this long")
	write := flag.String("write", "", "only write a capture of this `kind` to standard output")
	flag.Parse()

	var err error
	switch {
	case flag.NArg() > 0:
		err = fmt.Errorf("%q is not a flag; name a capture with -file", flag.Arg(0))
	case b.frames < 1 || b.rounds < 1:
		err = errors.New("-frames and -rounds take a number above 0")
	case *write != "":
		err = writeCapture(os.Stdout, *write, b.frames)
	case len(b.files) > 0:
		err = b.compareFiles()
	default:
		err = b.compareKinds()
	}
	if err != nil {
		log.Fatal(err)
	}
}

// begin prints the head of the table, and returns the tools to compare.
func (b *bench) begin(input string) []tool {
	fmt.Printf("%s; %d cores, %s; best of %d.\n\n%s", input, runtime.NumCPU(), runtime.GOARCH, b.rounds, comparisonHeader)
	return append(ownTools(b.program), installedPeers(b.tshark)...)
}

func (b *bench) compareFiles() error {
	tools := b.begin("Given files")
	for _, path := range b.files {
		results, err := measure(tools, path, b.rounds, b.limit)
		if err != nil {
			return err
		}
		fmt.Print(comparisonRows(filepath.Base(path), results))
	}
	return nil
}

func (b *bench) compareKinds() error {
	names := strings.Split(b.kinds, ",")
	for _, kind := range names {
		if err := checkKind(kind); err != nil {
			return err
		}
	}
	tools := b.begin(fmt.Sprintf("%d frames", b.frames))
	var first []result
	for _, kind := range names {
		results, err := b.measureKind(tools, kind, b.frames)
		if err != nil {
			return err
		}
		fmt.Print(comparisonRows(kind, results))
		if first == nil {
			first = results
		}
	}
	if b.growth < 2 {
		return nil
	}
	long, err := b.measureKind(ownTools(b.program), names[0], b.frames*b.growth)
	if err != nil {
		return err
	}
	fmt.Print("\n", growthTable(fmt.Sprintf("%s × %d", names[0], b.growth), long, first))
	return nil
}

func (b *bench) measureKind(tools []tool, kind string, frames int) (results []result, err error) {
	file, err := os.CreateTemp("", "tpktdump-"+kind+"-*.pcap")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, file.Close(), os.Remove(file.Name())) }()
	// Another process does the writing, so that its memory is not counted in the tools' peaks.
	writer := exec.Command("/proc/self/exe", "-write", kind, "-frames", strconv.Itoa(frames))
	writer.Stdout, writer.Stderr = file, os.Stderr
	// The sync keeps writing to the disk out of the measurements.
	if err := errors.Join(writer.Run(), file.Sync()); err != nil {
		return nil, fmt.Errorf("writing %s: %w", file.Name(), err)
	}
	return measure(tools, file.Name(), b.rounds, b.limit)
}
