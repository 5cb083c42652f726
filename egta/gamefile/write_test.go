package gamefile

import (
	"archive/zip"
	"bytes"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// roundTrip writes a value and reads it back, in memory.
func roundTrip(t testing.TB, value any, ext string) any {
	t.Helper()
	var file bytes.Buffer
	if err := encode(t.Context(), &file, value, ext); err != nil {
		t.Fatalf("%s: %v", ext, err)
	}
	back, err := parse(t.Context(), file.Bytes(), ext, Options{})
	if err != nil {
		t.Fatalf("%s: %v, in %.2000q", ext, err, file.String())
	}
	return back
}

func awkwardFrame() *frame.Frame {
	return frame.Must(
		frame.Column{Name: "z", Values: []string{"=A1", "+1+1", "@x", "'=y", "-z"}},
		frame.Column{Name: "code", Values: []string{"01", "1", "1.10", "1.1", "-2"}},
		frame.Column{Name: "digit", Values: []string{"1", "2", "3", "4", "1,5"}},
		frame.Column{Name: "=a, b", Values: []string{"a, b", `say "hi"`, "x;y\nz", "# é", ""}},
		frame.Column{Name: "word", Values: []string{"true", "false", "true", "true", "true"}},
		frame.Column{Name: "100", Values: []float64{1.234, math.NaN(), 1e-300, 0.1 + 0.2, -1e25}},
		frame.Column{Name: "n", Values: []int{1, -2, 3, 0, 1 << 40}},
		frame.Column{Name: "ok", Values: []bool{true, false, true, true, false}},
	)
}

func TestFramesSurviveARoundTrip(t *testing.T) {
	frames := []*frame.Frame{awkwardFrame(), awkwardFrame().Head(1)}
	for _, c := range awkwardFrame().Columns() {
		frames = append(frames, frame.Must(c, frame.Column{Name: "other", Values: []string{"1", "1", "2", "2", "2"}}))
	}
	for _, ext := range []string{".csv", ".tsv", ".json", ".parquet", ".xlsx"} {
		for _, f := range frames {
			if got := dump(roundTrip(t, f, ext).(*frame.Frame)); got != dump(f) {
				t.Errorf("%s:\n got %s\nwant %s", ext, got, dump(f))
			}
		}
	}
}

func TestFormulasStayTextInCSV(t *testing.T) {
	f, _ := awkwardFrame().Select("z")
	var file bytes.Buffer
	if err := encode(t.Context(), &file, f, ".csv"); err != nil || file.String() != "z\n'=A1\n'+1+1\n'@x\n''=y\n'-z\n" {
		t.Errorf("got %q, %v", file.String(), err)
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "game.nfg")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	incomplete, _ := Bimatrix(tableOf(t, "1,2\n3,NA\n"), nil)
	wantError(t, path, Write(t.Context(), path, incomplete), `the payoffs of profile "2, 2" are unknown, and .nfg cannot say so`)
	wantError(t, path, Write(t.Context(), path, awkwardFrame()), "must end in .csv")
	entries, _ := os.ReadDir(folder)
	if data, _ := os.ReadFile(path); string(data) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %q, among %d files", data, len(entries))
	}
}

// One damaged size must not make the reader ask for gigabytes.
func TestDamagedParquetTakesLittleMemory(t *testing.T) {
	var good bytes.Buffer
	if err := encode(t.Context(), &good, frame.Must(awkwardFrame().Columns()[:2]...), ".parquet"); err != nil {
		t.Fatal(err)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for at := range good.Len() {
		for _, damage := range []string{"\xfe\xff\xff\xff\x07", "\xfc\xff\xff\xff\x7f"} {
			data := bytes.Clone(good.Bytes())
			copy(data[at:], damage)
			_, _ = parse(t.Context(), data, ".parquet", Options{})
		}
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 500<<20 {
		t.Errorf("reading the damaged files took %d MiB", (after.TotalAlloc-before.TotalAlloc)>>20)
	}
}

// workbook builds sheets from lines of comma-separated cells, starting at B2.
func workbook(t testing.TB, sheets ...string) []byte {
	book := excelize.NewFile()
	for i, text := range sheets {
		sheet := "Sheet" + wording.Numbered(i + 1)[i]
		_, err := book.NewSheet(sheet)
		for y, line := range strings.Split(text, "\n") {
			at, _ := excelize.CoordinatesToCellName(2, 2+y)
			cells := input.Map(strings.Split(line, ","), func(text string) any {
				if input.IsDecimal(text) {
					return input.ReadNumber(text).Point
				}
				return strings.ReplaceAll(text, ";", ",")
			})
			if err != nil || book.SetSheetRow(sheet, at, &cells) != nil {
				t.Fatal("cannot build the workbook")
			}
		}
	}
	file, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestWorkbooks(t *testing.T) {
	const table, want = "Win rates\n\n,a,b\na,0.5,1.234\n\nb, 40% ,0.5", `label=["a" "b"] a=[0.5 0.4] b=[1.234 0.5]`
	if got := dump(tableOf(t, string(workbook(t, "Notes\non the runs", table)))); got != want {
		t.Errorf("got %s", got)
	}
	if got := dump(tableOf(t, string(workbook(t, "a,b\n 2.500,1.234\n 0;5,7")))); got != "a=[2500 0.5] b=[1.234 7]" {
		t.Errorf("numbers typed with decimal commas: got %s", got)
	}
	two := workbook(t, "1,2\n3,4", table)
	_, err := parse(t.Context(), two, ".xlsx", Options{})
	wantError(t, "two sheets", err, `the sheets "Sheet1" and "Sheet2" both have a table; choose one, as in sheet="Sheet1"`)
	if value, err := parse(t.Context(), two, ".xlsx", Options{Sheet: "Sheet2"}); err != nil || dump(value.(*frame.Frame)) != want {
		t.Errorf("got %v, %v", value, err)
	}
}

// Other programs write namespaces, runs of text, formulas and cells without an address.
func TestWorkbookXML(t *testing.T) {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, text := range map[string]string{
		"xl/workbook.xml":            `<?xml version="1.0"?><x:workbook><x:sheet name='a > b' r:id="r1"/></x:workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="r1" Target="/xl/Sheet.xml"/></Relationships>`,
		"xl/sharedStrings.xml":       `<sst><si/><si><r><t>R&amp;</t></r><r><t>D_x0021_</t></r><rPh><t>no</t></rPh></si></sst>`,
		"xl/Sheet.xml": `<x:row><x:c t="s"><x:v>1</x:v></x:c><!-- <c> --><x:c t = "inlineStr"><is><t><![CDATA[<n>]]></t></is></x:c></x:row>` +
			`<row r="3"/><row><c t="b"><v>1</v></c><c r="B4"><f>1+1</f><v>2</v></c><c r="C4" s="9"/></row>`,
	} {
		if part, err := archive.Create(name); err == nil {
			_, _ = part.Write([]byte(text))
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	value, err := parse(t.Context(), file.Bytes(), ".xlsx", Options{Sheet: "a > b"})
	if err != nil || dump(value.(*frame.Frame)) != "R&D!=[true] <n>=[2]" {
		t.Errorf("got %v, %v", value, err)
	}
}
