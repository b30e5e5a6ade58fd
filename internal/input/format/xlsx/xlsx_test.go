package xlsx

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"github.com/quasi/quasi/internal/input/format"
	"github.com/quasi/quasi/internal/input/formattest"
)

// book returns a workbook with shared strings, and with sheets called s1, s2 and so on, given as the XML of their rows.
func book(method uint16, shared string, sheets ...string) string {
	const schemas = "http://schemas.openxmlformats.org/"
	var list, links string
	var entries []string
	for i, rows := range sheets {
		list += fmt.Sprintf(`<sheet name="s%d" sheetId="%[1]d" r:id="r%[1]d"/>`, i+1)
		links += fmt.Sprintf(`<Relationship Id="r%d" Target="worksheets/sheet%[1]d.xml"/>`, i+1)
		entries = append(entries, fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1), "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
	}
	relationships := func(links string) string {
		return `<Relationships xmlns="` + schemas + `package/2006/relationships">` + links + "</Relationships>"
	}
	return formattest.Zip(method, append(entries,
		"_rels/.rels", relationships(`<Relationship Id="r" Type="`+schemas+`officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/>`),
		"xl/workbook.xml", `<workbook xmlns="`+schemas+`spreadsheetml/2006/main" xmlns:r="`+schemas+`officeDocument/2006/relationships"><sheets>`+list+`</sheets><calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/_rels/workbook.xml.rels", relationships(links),
		"xl/sharedStrings.xml", `<sst xmlns="`+schemas+`spreadsheetml/2006/main">`+shared+"</sst>",
	)...)
}

// rows returns the XML of rows that are parted by "|". A cell is a number, a word, @ and the number of a shared string, or XML.
func rows(table string) (text string) {
	for row := range strings.SplitSeq(table, "|") {
		text += "<row>"
		for value := range strings.FieldsSeq(row) {
			switch {
			case value[0] == '@':
				text += `<c t="s"><v>` + value[1:] + "</v></c>"
			case value == "TRUE", value == "FALSE":
				text += fmt.Sprintf(`<c t="b"><v>%d</v></c>`, len("FALSE")-len(value))
			case value[0] > '9':
				text += `<c t="inlineStr"><is><t>` + value + "</t></is></c>"
			default:
				text += "<c><v>" + value + "</v></c>"
			}
		}
		text += "</row>"
	}
	return text
}

func files(shared string, sheets ...string) []string {
	return []string{book(zip.Deflate, shared, sheets...)}
}

var (
	population = rows("a b c | 1 0 1 | 0 0 1")
	settings   = rows("seed 1 | size 20")
)

var cases = []formattest.Case{
	{
		Name:  "a formula that was never calculated",
		Files: files("", rows("a b")+"<row><c><v>1</v></c><c><f>A2</f><v>0</v></c></row>"),
		Want:  "a=1 b=0",
		Note:  "never calculated",
	},
	{
		Name:  "shared and inline text, and truth values",
		Files: files(`<si><t>x, "y"</t></si><si><r><t>co</t></r><r><t>st</t></r></si>`, rows("@0 z @1 | TRUE 0 2.5 | FALSE 1 1E-3")),
		Want:  `x, "y"=1 z=0 cost=2.5 | x, "y"=0 z=1 cost=1E-3`,
	},
	{Name: "rows that end early", Files: files("", rows("a b note | 1 0 | | 0 1 best")), Want: "a=1 b=0 note= | a=0 b=1 note=best"},
	{Name: "the sheet with the bits", Files: files("", settings, "", population), Want: "a=1 b=0 c=1 | a=0 b=0 c=1", Note: `read the sheet "s3" and passed over "s1"; --sheet`},
	{Name: "a sheet by name", Files: files("", population, rows("a b | 1 1")), Options: format.Options{Sheet: "S2"}, Want: "a=1 b=1"},
	{Name: "an unknown sheet", Files: files("", population), Options: format.Options{Sheet: "s9"}, Error: `no sheet "s9"`},
	{Name: "no values", Files: files("", ""), Error: "no sheet with values"},
	{Name: "damaged XML", Files: files("", population+"<row><c></row>"+population), Error: "the XML is damaged"},
	{Name: "a changed byte", Files: []string{strings.Replace(book(zip.Store, "", population), "<v>1", "<v>0", 1)}, Error: "checksum"},
	{Name: "a binary workbook", Files: []string{formattest.Zip(zip.Store, "xl/workbook.bin", "")}, Error: "no workbook in XML"},
}

func TestRead(t *testing.T) { formattest.Run(t, Format, cases) }

// FuzzRead changes the XML rather than the archive, whose checksums would stop nearly every change.
func FuzzRead(f *testing.F) {
	f.Add("<si><t>a</t></si>", rows("@0 b | TRUE 0 | 0 1")+`<row r="9"><c r="B9"><f>A1</f><v>1</v></c></row>`)
	f.Fuzz(func(t *testing.T, shared, sheet string) {
		_, _ = formattest.Read(t, Format, book(zip.Store, shared, sheet))
	})
}

func TestWhatWouldInflateIsRefused(t *testing.T) {
	longString := "<si><t>" + strings.Repeat("a", 1<<18) + "</t></si>"
	for words, file := range map[string]string{
		"the limit of 1 GiB":      formattest.ZipClaiming("xl/workbook.xml", 1<<31),
		"32 MiB in small parts":   formattest.ZipClaiming("xl/workbook.xml", 1<<29),
		"a row could inflate":     files(longString, rows(strings.Repeat("@0 ", 1000)))[0],
		"times their stored size": files(longString, rows(strings.Repeat("@0 |", 1000)))[0],
		"131072 elements":         files("", "<row>"+strings.Repeat("<c/>", 1<<18)+"</row>")[0],
		"nested deeper":           files("", strings.Repeat("<row>", 1000))[0],
		"DOCTYPE":                 files(`<!DOCTYPE a [<!ENTITY b "c">]>`, population)[0],
	} {
		formattest.Refuses(t, words, func() error { _, err := formattest.Read(t, Format, file); return err })
	}
}
