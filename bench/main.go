//go:build linux

// Bench measures tpktdump beside whichever peers are installed, and prints the
// table of docs/performance.md. Without files it makes up its own, one at a
// time, in TMPDIR.
//
//	go run ./bench -frames 100000 -kinds plant,xot
//	go run ./bench -earlier old/tpktdump plant.pcap office.pcap
//	go run ./bench -write office >office.pcap
//
// A file that is named after a kind, as office.pcap is, gets the rows of that
// kind. Any other gets those of plant.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"strings"

	"github.com/tpktdump/tpktdump/bench/internal/synthetic"
)

// bench is a run, as the flags describe it.
type bench struct {
	program, earlier string
	packers          []string
	frames           int
	long             string // a file with many more frames of plant
	rounds           rounds
	folder           string // for the files that it makes
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("bench: ")
	var b bench
	flag.StringVar(&b.program, "program", "./tpktdump", "the tpktdump to measure")
	flag.StringVar(&b.earlier, "earlier", "", "an earlier tpktdump to compare with")
	flag.IntVar(&b.frames, "frames", 1_000_000, "frames in each capture that is made up")
	flag.StringVar(&b.long, "long", "", "a `file` like the given plant, with ten times the frames")
	flag.IntVar(&b.rounds.all, "rounds", 5, "runs of each command, of which the median counts")
	flag.IntVar(&b.rounds.slow, "tshark-rounds", 3, "runs of tshark, which takes most of the time; 0 leaves it out")
	kinds := flag.String("kinds", strings.Join(synthetic.Kinds(), ","), "the captures to make up")
	packers := flag.String("packers", "gzip,zstd", "the programs that compress plant; also lz4, xz and bzip2")
	write := flag.String("write", "", "only write a capture of this `kind` to standard output")
	flag.Parse()
	b.packers = splitList(*packers)

	var err error
	switch {
	case b.frames < 1 || b.rounds.all < 1:
		err = errors.New("-frames and -rounds take a number above 0")
	case *write != "":
		err = synthetic.Write(os.Stdout, *write, b.frames)
	default:
		err = b.run(flag.Args(), splitList(*kinds))
	}
	if err != nil {
		log.Fatal(err)
	}
}

func splitList(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
}

// run measures the files or, if there are none, made-up captures of those kinds.
func (b *bench) run(files, kinds []string) (err error) {
	b.folder, err = os.MkdirTemp("", "tpktdump-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.folder)) }()

	fmt.Printf("%d cores, %s; medians of %s\n\n%s", runtime.NumCPU(), runtime.GOARCH, b.rounds, tableHeader)
	if len(files) > 0 {
		return b.measureFiles(files)
	}
	for _, kind := range kinds {
		if err := b.measureMadeUp(kind); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) measureFiles(paths []string) error {
	for _, path := range paths {
		file := captureFile{path: path}
		if file.name() == "plant" {
			file.longPath = b.long
		}
		if err := b.measure(file); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) measureMadeUp(kind string) error {
	const growth = 10
	var file captureFile
	var err error
	file.path, err = b.makeUp(kind, kind, b.frames)
	if err != nil {
		return err
	}
	if kind == "plant" {
		file.longPath, err = b.makeUp("long", kind, growth*b.frames)
		if err != nil {
			return err
		}
	}
	return b.measure(file)
}

// measure prints the rows for one capture, and removes the files that were made for them.
func (b *bench) measure(file captureFile) error {
	frames, err := countFrames(file.path)
	if err != nil {
		return err
	}
	rows, err := b.plan(file, frames)
	if err != nil {
		return err
	}
	if err := b.rounds.run(commandsOf(rows)); err != nil {
		return err
	}
	fmt.Print(section(file.name(), frames, rows))
	return b.emptyFolder()
}
