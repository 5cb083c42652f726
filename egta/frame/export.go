package frame

import (
	"go/token"
	"reflect"
	"strconv"
	"strings"
	"unicode"
)

// Records returns the names, then each row, as text with numbers in full. It is
// the form that encoding/csv writes.
func (f *Frame) Records() [][]string {
	records := [][]string{f.Names()}
	for row := range f.Len() {
		record := make([]string, len(f.columns))
		for i, c := range f.columns {
			record[i] = spell(c.At(row))
		}
		records = append(records, record)
	}
	return records
}

// Structs returns a slice with one struct for each row. Its fields are string,
// int, float64 or bool, so this gives the same values and types in gota:
//
//	dataframe.LoadStructs(f.Structs(), dataframe.NaNValues(nil))
//
// The column regret_bound is the field RegretBound, tagged
// `dataframe:"regret_bound"`. A tag cannot hold a comma, which becomes ";".
func (f *Frame) Structs() any {
	fields, taken := make([]reflect.StructField, len(f.columns)), map[string]bool{}
	for i, c := range f.columns {
		name := fieldName(c.Name)
		if !token.IsExported(name) {
			name = "Column" + name
		}
		if taken[name] {
			name += "_" + strconv.Itoa(i+1)
		}
		taken[name] = true
		fields[i] = reflect.StructField{Name: name, Type: reflect.TypeOf(c.Values).Elem(), Tag: gotaTag(c.Name)}
	}
	rows := reflect.MakeSlice(reflect.SliceOf(reflect.StructOf(fields)), f.Len(), f.Len())
	for i, c := range f.columns {
		values := reflect.ValueOf(c.Values)
		for row := range f.Len() {
			rows.Index(row).Field(i).Set(values.Index(row))
		}
	}
	return rows.Interface()
}

// fieldName joins the letters and digits of a name in camel case.
func fieldName(name string) string {
	var b strings.Builder
	for word := range strings.FieldsFuncSeq(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		letters := []rune(word)
		letters[0] = unicode.ToUpper(letters[0])
		b.WriteString(string(letters))
	}
	return b.String()
}

func gotaTag(name string) reflect.StructTag {
	if name == "-" {
		name = " -" // gota skips a field tagged "-", and trims spaces after that test
	}
	return reflect.StructTag("dataframe:" + strconv.Quote(strings.ReplaceAll(name, ",", ";")))
}
