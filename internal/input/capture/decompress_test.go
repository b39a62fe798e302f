package capture

import (
	"bytes"
	"cmp"
	"hash/crc32"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
	"github.com/ulikunitz/xz"
)

func compressor[W io.WriteCloser](open func(io.Writer) (W, error)) func([]byte) []byte {
	return func(content []byte) []byte {
		var packed bytes.Buffer
		w, err := open(&packed)
		if err == nil {
			_, err = w.Write(content)
			err = cmp.Or(err, w.Close())
		}
		if err != nil {
			panic(err)
		}
		return packed.Bytes()
	}
}

var compressors = map[string]func([]byte) []byte{
	"gzip": compressor(func(w io.Writer) (*gzip.Writer, error) { return gzip.NewWriter(w), nil }),
	"zstd": compressor(func(w io.Writer) (*zstd.Encoder, error) { return zstd.NewWriter(w, zstd.WithWindowSize(1<<16)) }),
	"xz":   compressor(xz.WriterConfig{DictCap: 1 << 16, BlockSize: 1 << 16}.NewWriter),
	"lz4": compressor(func(w io.Writer) (*lz4.Writer, error) {
		packer := lz4.NewWriter(w)
		return packer, packer.Apply(lz4.BlockSizeOption(lz4.Block64Kb))
	}),
}

func TestCompressed(t *testing.T) {
	want := sampleFrames(2000)
	file := writePcapng(little, want)
	for name, compress := range compressors {
		for variant, packed := range map[string][]byte{
			"once":     compress(file),
			"twice":    compressors["gzip"](compress(file)),
			"in parts": slices.Concat(compress(file[:1001]), compress(nil), compress(file[1001:])),
		} {
			t.Run(name+" "+variant, func(t *testing.T) {
				got, err := readPaths(save(t, "a.pcap", packed))
				noError(t, err)
				wantFrames(t, got, want)
				got, err = readStdin(packed)
				noError(t, err)
				wantFrames(t, got, want)
			})
		}
	}
}

func TestPaddedGzip(t *testing.T) {
	want := sampleFrames(3)
	got, err := readStdin(append(compressors["gzip"](plainPcap.file(want)), make([]byte, 512)...))
	noError(t, err)
	wantFrames(t, got, want)
}

func TestCompressedByInstalledTools(t *testing.T) {
	want := sampleFrames(2000)
	for _, command := range []string{
		"gzip", "bzip2", "zstd", "zstd --long", "pzstd", "lz4", "lz4 -l", "lz4 -BD -B4 -BX",
		"xz", "xz -0 -T2 --block-size=50000", "xz -0 -C none", "xz -0 -C crc32", "xz -0 -C sha256",
	} {
		t.Run(command, func(t *testing.T) {
			args := append(strings.Fields(command), "-c")
			tool := exec.Command(args[0], args[1:]...)
			tool.Stdin = bytes.NewReader(plainPcap.file(want))
			packed, err := tool.Output()
			if err != nil {
				t.Skip(err)
			}
			got, err := readPaths(save(t, "a", packed))
			noError(t, err)
			wantFrames(t, got, want)
			if _, err := readStdin(packed[:len(packed)-5]); err == nil || !strings.Contains(err.Error(), "cut short") {
				t.Errorf("when cut: %v", err)
			}
		})
	}
}

func TestCompressedAndCutAtEveryLength(t *testing.T) {
	frames := sampleFrames(3)
	for name, compress := range compressors {
		packed := compress(plainPcap.file(frames))
		for length := len(xzMagic); length < len(packed); length++ {
			got, err := readStdin(packed[:length])
			wantFrames(t, got, frames[:len(got)])
			if err == nil || !strings.Contains(err.Error(), "cut short") {
				t.Errorf("%s at %d of %d octets: got %v", name, length, len(packed), err)
			}
		}
	}
}

func TestCompressedAndDamaged(t *testing.T) {
	for name, compress := range compressors {
		packed := compress(plainPcap.file(sampleFrames(3)))
		checksum := map[string]int{"gzip": 8, "zstd": 1, "lz4": 1, "xz": 25}[name]
		packed[len(packed)-checksum] ^= 1
		if _, err := readStdin(packed); err == nil || !strings.Contains(err.Error(), name+" data is damaged") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestDecoderMemoryIsBounded(t *testing.T) {
	withCRC := func(b ...byte) []byte { return pack(little, b, crc32.ChecksumIEEE(b)) }
	const fourGiB = 40
	for name, packed := range map[string][]byte{
		"xz":   slices.Concat([]byte(xzMagic), withCRC(0, xzCheckNone), withCRC(2, 0, xzLZMA2, 1, fourGiB, 0, 0, 0)),
		"zstd": {0x28, 0xb5, 0x2f, 0xfd, 0, 21 << 3, 1, 0, 0},
	} {
		if _, err := readStdin(packed); err == nil || !strings.Contains(err.Error(), "more than 128 MiB") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func FuzzCompressed(f *testing.F) {
	for _, compress := range compressors {
		f.Add(compress(plainPcap.file(sampleFrames(3))))
	}
	f.Add([]byte("BZh9\x17\x72\x45\x38\x50\x90\x00\x00\x00\x00"))
	f.Fuzz(readsSafely)
}
