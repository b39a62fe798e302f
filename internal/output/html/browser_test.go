package html_test

import (
	"bytes"
	"context"
	"flag"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"maps"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var picturePath = flag.String("picture", "", "write the manual's picture to this `file`")

// browser is a tab of a headless Chromium.
type browser struct {
	t   *testing.T
	ctx context.Context

	mutex    sync.Mutex
	requests []string
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on PATH, so the page is not tried in a browser")
	}
	// The defaults turn off background networking, sync and the first run.
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("hide-scrollbars", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // as root it would not start otherwise
	)
	ctx, stopWaiting := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(stopWaiting)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(quit)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)

	b := &browser{t: t, ctx: ctx}
	b.check(chromedp.Listen(ctx, b.noteRequest))
	return b
}

func (b *browser) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *browser) noteRequest(event any) {
	if sent, ok := event.(*network.EventRequestWillBeSent); ok {
		b.mutex.Lock()
		defer b.mutex.Unlock()
		b.requests = append(b.requests, sent.Request.URL)
	}
}

// open shows a page from a file, and checks that it asks for nothing else.
func (b *browser) open(page string) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), "page.html")
	b.check(os.WriteFile(path, []byte(page), 0o600))
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	b.check(chromedp.Do(b.ctx, chromedp.Navigate(address)))

	b.mutex.Lock()
	defer b.mutex.Unlock()
	if !slices.Equal(b.requests, []string{address}) {
		b.t.Errorf("the browser asked for %q", b.requests)
	}
	b.requests = nil
}

// emulate sets the width in pixels, the medium ("screen" or "print") and the scheme ("light" or "dark").
func (b *browser) emulate(width int64, medium, scheme string) {
	b.t.Helper()
	b.check(chromedp.Do(b.ctx, chromedp.EmulateViewport(width, 800)))
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: medium, Features: features})
	b.check(err)
}

func (b *browser) ask(expression string) string {
	b.t.Helper()
	answer, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	b.check(err)
	return answer
}

const (
	markupName = `<script>document.title=1</script>`
	markupLine = `</td><img src=x.png><script>document.title=2</script>`
)

// markupCapture has markup in what an IED says of itself, in a name that it is asked for, and in a PAD's line.
func markupCapture() []byte {
	const identify, identity = 0x82, 0xa2
	const vendor, model, revision = 0x80, 0x81, 0x82
	send := func(from *traffic.Peer, pdu []byte) { from.Send(traffic.TPKT(traffic.DT0(traffic.OSIData(pdu)))) }
	var c traffic.Capture
	ied := c.DialMMS(client, server)
	send(ied.Client, traffic.MMSRequest(1, traffic.BER(identify)))
	said := traffic.BER(identity, traffic.BER(vendor, []byte(markupName)), traffic.BER(model, []byte("x")), traffic.BER(revision, []byte("1")))
	send(ied.Server, traffic.MMSResponse(1, said))
	send(ied.Client, traffic.MMSRead(2, "<b>/"+strings.Repeat("W", 100)))
	send(ied.Server, traffic.MMSReadResponse(2, traffic.MMSFailure(10)))

	const outOfOrder = 9
	pad := c.Dial("192.0.2.11:41001", "192.0.2.21:1998")
	pad.Client.Send(traffic.X25Call("1234", "5678", traffic.X25Limits(7, 2), 1, 0, 0, 0))
	pad.Server.Send(traffic.X25Confirm())
	pad.Server.Send(traffic.X25Data(0, 0, []byte(markupLine+"\r\n")))
	pad.Server.Send(traffic.X25Clear(outOfOrder, 0))
	return c.Pcap()
}

func TestInABrowser(t *testing.T) {
	b := startBrowser(t)
	markup := pageOf(t, "-", markupCapture())

	b.open(markup)
	text := b.ask("document.body.innerText")
	for _, fromTheWire := range []string{markupName, markupLine, "<b>/WWW"} {
		if !strings.Contains(text, fromTheWire) {
			t.Errorf("%s is not shown as text in:\n%s", fromTheWire, text)
		}
	}
	if count := b.ask("document.querySelectorAll('script, img, b').length"); count != "0" {
		t.Errorf("%s elements came from the wire", count)
	}

	for look, want := range map[[2]string]string{
		{"screen", "light"}: "rgb(255, 255, 255)",
		{"screen", "dark"}:  "rgb(17, 20, 24)",
		{"print", "dark"}:   "rgb(255, 255, 255)",
	} {
		b.emulate(1000, look[0], look[1])
		if got := b.ask("getComputedStyle(document.body).backgroundColor"); got != want {
			t.Errorf("%v: the paper is %s, want %s", look, got, want)
		}
	}

	const phone, paper = 320, 718 // A4 between margins of 1 cm
	const sticksOut = `[...document.querySelectorAll('body *')].filter(e => {
		const box = e.getBoundingClientRect()
		return box.left < 0 || box.right > document.documentElement.clientWidth + 1
	}).slice(0, 1).map(e => e.outerHTML.slice(0, 200))`
	for name, page := range map[string]string{"markup": markup, "sample": pageOf(t, sample, nil), "crowded": pageOf(t, "-", crowdedCapture())} {
		b.open(page)
		for medium, width := range map[string]int64{"screen": phone, "print": paper} {
			b.emulate(width, medium, "light")
			if element := b.ask(sticksOut); element != "" {
				t.Errorf("%s, %d pixels wide: this sticks out: %s", name, width, element)
			}
			if b.ask("document.documentElement.scrollWidth > document.documentElement.clientWidth") != "false" {
				t.Errorf("%s, %d pixels wide: the page scrolls sideways", name, width)
			}
		}
	}
}

// TestPicture draws the top of the sample's page, down to the end of its first problem.
func TestPicture(t *testing.T) {
	if *picturePath == "" {
		t.Skip("-picture names no file")
	}
	b := startBrowser(t)
	b.open(pageOf(t, sample, nil))
	b.emulate(960, "screen", "light")
	b.ask("document.querySelectorAll('article ~ *, #problems ~ *, footer').forEach(e => e.remove())")
	shot, err := chromedp.Run(b.ctx, chromedp.Screenshot(chromedp.CSS("body")))
	b.check(err)
	full, err := png.Decode(bytes.NewReader(shot))
	b.check(err)

	var file bytes.Buffer
	encoder := png.Encoder{CompressionLevel: png.BestCompression}
	b.check(encoder.Encode(&file, withFewColors(full)))
	b.check(os.WriteFile(*picturePath, file.Bytes(), 0o644))
}

// withFewColors keeps the commonest colours, to make the file small.
func withFewColors(full image.Image) image.Image {
	counts := map[color.Color]int{}
	for y := range full.Bounds().Dy() {
		for x := range full.Bounds().Dx() {
			counts[full.At(x, y)]++
		}
	}
	colors := slices.SortedFunc(maps.Keys(counts), func(a, b color.Color) int { return counts[b] - counts[a] })
	small := image.NewPaletted(full.Bounds(), colors[:min(len(colors), 256)])
	draw.Draw(small, small.Bounds(), full, image.Point{}, draw.Src)
	return small
}
