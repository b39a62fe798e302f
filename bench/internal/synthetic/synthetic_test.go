package synthetic

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/google/gopacket/pcapgo"
)

func written(t *testing.T, kind string, frames int) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := Write(&file, kind, frames); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestCapturesAreWholeAndRepeatable(t *testing.T) {
	const frames = 3000
	for _, kind := range Kinds() {
		file := written(t, kind, frames)
		if !bytes.Equal(file, written(t, kind, frames)) {
			t.Errorf("%s differs from run to run", kind)
		}
		reader, err := pcapgo.NewReader(bytes.NewReader(file))
		count := -1
		for ; err == nil; count++ {
			_, _, err = reader.ReadPacketData()
		}
		if count != frames {
			t.Errorf("%s ends after %d frames: %v", kind, count, err)
		}
	}
}

func TestUnknownKindListsTheKnown(t *testing.T) {
	err := Write(io.Discard, "factory", 1)
	if err == nil || !strings.Contains(err.Error(), "plant, office") {
		t.Errorf("got %v", err)
	}
}
