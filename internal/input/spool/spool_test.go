package spool

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/reassembly"
)

func TestKeepsTheLatestFrames(t *testing.T) {
	const frames, limit = 3000, 1 << 20
	frameOf := func(number uint64) *reassembly.Frame {
		data := make([]byte, 1000)
		_, _ = rand.NewChaCha8([32]byte{byte(number), byte(number >> 8)}).Read(data)
		return &reassembly.Frame{Number: number, Time: -int64(number), Link: 276, Tap: 3, Data: data, Length: 1500}
	}
	flowOf := func(number uint64) uint64 { return number % 5 }
	fragmentsOf := func(number uint64) []uint64 { return []uint64{7, number}[:number%3] }
	spool := New(limit)
	for number := uint64(1); number <= frames; number++ {
		_ = spool.Add(frameOf(number), flowOf(number), fragmentsOf(number))
	}

	var kept, last uint64
	err := spool.Replay(func(frame *reassembly.Frame, flow uint64, earlier []uint64) error {
		number := frame.Number
		inOrder := kept == 0 || number == last+1
		intact := reflect.DeepEqual(frame, frameOf(number)) && flow == flowOf(number) && slices.Equal(earlier, fragmentsOf(number))
		if !inOrder || !intact {
			t.Fatalf("after frame %d came frame %d of flow %d, with %v", last, number, flow, earlier)
		}
		kept++
		last = number
		return nil
	})
	octets := kept * 1000
	if err != nil || last != frames || octets < limit-blockSize || octets > limit+blockSize {
		t.Errorf("%d frames up to number %d, error %v", kept, last, err)
	}
}
