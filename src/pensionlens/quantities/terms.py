"""The words that results use, for the glossary and for the app to explain."""

TERMS = {
    "Reported debt": "The figure in the accounts: benefits discounted at the plan's own rate, less assets.",
    "Market debt": "The cost of securing the benefits already earned with Treasury bonds, less assets.",
    "Funded": "Assets as a share of the liability.",
    "Liability": "What future benefits are worth today, at some discount rate.",
    "Discount rate": "The yearly rate that turns future benefits into a value today. A higher one makes the "
    "debt look smaller.",
    "Benefits already earned": "What members would get on today's service and pay: the accumulated benefit "
    "obligation, or ABO.",
    "Whole liability": "All that the accounts count, which includes some benefits not yet earned.",
    "Entry age": "The accounts' way to spread a career's benefits over it, as a level share of pay.",
    "Sensitivity note": "The liability at a rate one point lower and higher, which every plan must print.",
    "Service cost": "The value of the benefits earned in a year. Actuaries call it the normal cost.",
    "Required contribution": "The employer's part of the service cost, and an installment on the debt.",
    "Amortization": "Paying off the debt by installments.",
    "Drifting": "The employer starts from what it paid last year, and moves slowly toward what is required.",
    "Pay as you go": "Paying benefits as they fall due, with no fund.",
    "Likely range": "It should hold the truth five times in six. It covers errors, not choices of method.",
    "Own revenue": "The taxes, fees and charges that a government raises itself, without grants.",
    "Sponsor": "The government that pays for a plan.",
    "Cola": "The cost-of-living increase of pensions in payment.",
    "OPEB": "Other post-employment benefits, which are mostly retiree health.",
    "GASB": "The Governmental Accounting Standards Board. Statements 67 and 68 are on pensions, and 74 and "
    "75 on retiree health.",
    "PPD": "The Public Plans Database, of about 200 large plans since 2001.",
}
