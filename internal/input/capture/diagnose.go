package capture

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/tpktdump/tpktdump/internal/input/hextext"
)

// otherFile is the error for something that is not a capture that we read.
type otherFile struct {
	what string // "is text, not a capture"
	// advice helps someone who meant it to be read.
	advice string
	// hasFrames is set if it is worth converting, even where nobody named it.
	hasFrames bool
}

func (o *otherFile) Error() string { return o.what + o.advice }

func (o *otherFile) skipNotice(name string) string {
	if o.hasFrames {
		return name + " was skipped: it " + o.Error()
	}
	return name + " was skipped: it " + o.what
}

var (
	errNotRegular = &otherFile{what: "is not a regular file"}
	errNoCaptures = &otherFile{what: "holds no capture that can be read"}
)

// Commands that turn FILE into something we read.
const (
	editcap    = "editcap -F pcapng FILE out.pcapng"
	etl2pcapng = "etl2pcapng FILE out.pcapng (from netsh trace) or pktmon etl2pcap FILE (from pktmon)"
)

func notRead(format, command, path string) error {
	return &otherFile{
		what:      "is " + format + ", which is not read directly",
		advice:    "; first run: " + strings.ReplaceAll(command, "FILE", shellWord(path)),
		hasFrames: true,
	}
}

// foreignFormat is a format that is recognised but not read.
type foreignFormat struct {
	offset  int
	magic   string
	suffix  string // tells a format that has no magic number
	name    string
	command string
}

var foreignFormats = []foreignFormat{
	{magic: "RTSS", name: "a Microsoft Network Monitor 1 capture", command: editcap},
	{magic: "\xab\x01\x00\x1c", name: "Ixia's variant of pcap", command: editcap},
	{magic: "\xac\x01\x00\x1c", name: "Ixia's variant of pcap", command: editcap},
	{magic: "\x1c\x00\x01\xab", name: "Ixia's variant of pcap", command: editcap},
	{magic: "\x1c\x00\x01\xac", name: "Ixia's variant of pcap", command: editcap},
	{magic: "TRSNIFF data", name: "a Sniffer capture", command: editcap},
	{magic: "XCP\x00", name: "a Sniffer (NetXRay) capture", command: editcap},
	{magic: "\x7fver", name: "an OmniPeek capture", command: editcap},
	{magic: "ObserverPktBuf", name: "a Viavi Observer capture", command: editcap},
	{magic: "iptrace ", name: "an AIX iptrace capture", command: editcap},
	{magic: "TR\x00d\x00", name: "an HP-UX nettl capture", command: editcap},
	{magic: "\x05VNF", name: "a Visual Networks capture", command: editcap},
	{magic: "\xaa\xaa\xaa\xaa", name: "an InfoVista 5View capture", command: editcap},
	{magic: "\x00\x00\x02\x00\x12\x05\x00\x10", name: "a Tektronix K12 capture", command: editcap},
	{magic: "\x01\x10\x4c\x00\x01\x05Trace", name: "a Novell LANalyzer capture", command: editcap},
	{magic: "LOGG", name: "a Vector BLF log", command: editcap},
	{magic: "7z\xbc\xaf\x27\x1c", name: "a 7-Zip archive", command: "7z x FILE"},
	{magic: "Rar!\x1a\x07", name: "a RAR archive", command: "unrar x FILE"},
	{magic: "MSCF", name: "a Windows cabinet", command: "cabextract FILE"},
	{magic: "\x1f\x9d", name: "packed by compress", command: "gzip -dc FILE > out.pcap"},
	{magic: "LZIP", name: "packed by lzip", command: "lzip -dc FILE > out.pcap"},
	{magic: "\x5d\x00\x00", name: "packed by lzma", command: "xz -dc FILE > out.pcap"},
	// The first event's header, from 32-bit and from 64-bit Windows.
	{offset: 74, magic: "\x01\xc0", name: "a Windows event trace (ETL)", command: etl2pcapng},
	{offset: 74, magic: "\x02\xc0", name: "a Windows event trace (ETL)", command: etl2pcapng},
	{suffix: ".etl", name: "by its name a Windows event trace (ETL)", command: etl2pcapng},
	{suffix: ".erf", name: "by its name an Endace ERF capture", command: editcap},
	{suffix: ".ncf", name: "by its name a CommView capture", command: editcap},
	{suffix: ".ncfx", name: "by its name a CommView capture", command: editcap},
}

func (f *foreignFormat) matches(head []byte, path string) bool {
	if f.suffix != "" {
		return strings.EqualFold(filepath.Ext(path), f.suffix)
	}
	return len(head) > f.offset && bytes.HasPrefix(head[f.offset:], []byte(f.magic))
}

const (
	textAdvice       = "; if it holds hex, read it with --hex; tcpdump and tshark write a capture with -w, not with >"
	powerShellAdvice = "; that cannot be undone: capture again with -w FILE, or redirect in cmd.exe"
	binaryModeAdvice = "copy it again in binary mode"
)

// translatedPcapng is what becomes of pcapng's first octets, LF CR CR LF, when line ends are translated.
var translatedPcapng = []string{"\r\n\r\r\n", "\r\n\r\r\r\n", "\r\n\r\n\r\n", "\n\r\n", "\n\n", "\r\r\r"}

// recodedPcap is a byte-order mark, and pcap's first octets after a trip
// through UTF-8, Latin-1, or code page 437 or 850.
var recodedPcap = []string{"\ufeff", "\ufffd", "M<\ufffd", "ÔÃ²¡", "¡²Ã", "M<²¡", "╘├▓í", "È├▓í"}

// diagnose says what a file is, given that its first octets are not those of a capture we read.
func diagnose(head []byte, path string) error {
	if len(head) == 0 {
		return &otherFile{what: "is empty (0 octets)", advice: ": nothing was written to it, not even a file header"}
	}
	head = head[:min(len(head), smallBuffer)]
	for _, format := range foreignFormats {
		if format.matches(head, path) {
			return notRead(format.name, format.command, path)
		}
	}
	startsWith := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	text, isUTF16 := hextext.Decode(head)
	switch {
	case len(head) < magicLength && !utf8.Valid(head):
		return inHeader("capture's", errCutShort)
	case isText(text) && isUTF16:
		return &otherFile{what: "is UTF-16 text, not a capture", advice: textAdvice}
	case isText(text):
		return &otherFile{what: "is text, not a capture", advice: textAdvice}
	case isUTF16:
		return &otherFile{what: "was turned into UTF-16 text, as PowerShell's > does", advice: powerShellAdvice}
	case slices.ContainsFunc(translatedPcapng, startsWith):
		return &otherFile{what: "is pcapng whose line ends were changed, as by FTP in text (ASCII) mode", advice: "; " + binaryModeAdvice, hasFrames: true}
	case slices.ContainsFunc(recodedPcap, startsWith):
		return &otherFile{what: "was recoded as UTF-8 text by a shell or an editor", advice: powerShellAdvice}
	}
	// No more is shown than a magic number takes: the file may hold anything, secrets too.
	magic := head[:min(len(head), magicLength)]
	return &otherFile{what: "is not a pcap, pcapng, snoop or Network Monitor capture", advice: fmt.Sprintf(": it starts with % x", magic)}
}

// isText allows for colour codes, DOS's end-of-file mark and any code page.
func isText(text string) bool {
	const usualControls = "\t\n\v\f\r\x1a\x1b"
	isBinary := func(r rune) bool { return r < ' ' && !strings.ContainsRune(usualControls, r) }
	return !strings.ContainsFunc(text, isBinary)
}

// textModeHint looks at the octets around some damage. In a binary file, a CR
// before each of several LFs is no accident.
func textModeHint(octets []byte) string {
	const enough = 4
	lineFeeds := bytes.Count(octets, []byte("\n"))
	if lineFeeds < enough || lineFeeds != bytes.Count(octets, []byte("\r\n")) {
		return ""
	}
	return "; every LF in it follows a CR, so if it came by FTP in text (ASCII) mode, " + binaryModeAdvice
}
