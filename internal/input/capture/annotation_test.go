package capture

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/reassembly"
)

func TestAnnotations(t *testing.T) {
	frames := sampleFrames(3)
	text := func(code uint16, value string) []byte { return option(big, code, []byte(value)) }
	annotated := slices.Concat(
		block(big, sectionBlock, byteOrderMagic, uint16(1), uint16(0), int64(-1), text(commentOption, "night shift")),
		describe(big, ethernet, 0, text(nameOption, "eth0\x00")),
		describe(big, ethernet, 0, text(nameOption, "eth1"), text(descriptionOption, "mirror"), text(commentOption, "port 7")),
		enhanced(big, 1, uint64(frames[1].Time/microsecond), frames[1]),
		block(big, simpleBlock, frames[0].Length, frames[0].Data),
	)
	files := Open([]string{save(t, "a", annotated), save(t, "b", plainPcap.file(frames[:1]))}, Options{})
	defer func() { noError(t, files.Close()) }()
	for _, want := range []string{"<nil> []", "&{eth1 mirror [port 7]} [remark]", "&{eth0  []} []"} {
		noError(t, files.Next(new(reassembly.Frame)))
		annotation := files.Annotation()
		got := fmt.Sprintf("%v %s", annotation.Interface, annotation.Comments)
		if got != want || !slices.Equal(files.Comments(), []string{"night shift"}) {
			t.Errorf("got %s and %q, want %s", got, files.Comments(), want)
		}
	}
}

func TestFilesJoinedOutOfOrderAreReported(t *testing.T) {
	frames := sampleFrames(4)
	for _, format := range []string{"pcap", "pcapng"} {
		early := formats[format](frames[:2])
		late := formats[format](frames[2:])
		_, got, notices, err := readWithNotices(save(t, "a", slices.Concat(late, early, early)), nil)
		noError(t, err)
		if len(got) != 6 || !strings.Contains(notices, "a: frame 3 starts another capture") || strings.Count(notices, "\n") != 1 {
			t.Errorf("%s: got %d frames and %q", format, len(got), notices)
		}
		_, _, notices, _ = readWithNotices(stdinPath, slices.Concat(early, late))
		if notices != "" {
			t.Errorf("%s in order: got %q", format, notices)
		}
	}
}
